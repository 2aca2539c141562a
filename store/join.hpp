#pragma once

#include <vector>

#include "records/table.hpp"

namespace eagl::store {

// What one run stored of an outcome, and the selectors that it answers for.
struct Part {
  Tables tables;
  Strings selectors;
  bool only_scores = false;
  Strings metrics;   // those that it holds and that still count
  Strings outdated;  // those that it holds and that have been edited since
};

// The tables that one run with all their selectors, in this order, would have stored. A solve that
// several parts needed is listed once. Parts with only scores come last, and replace those metrics.
Tables join(std::vector<Part> parts, const Strings& order);

}  // namespace eagl::store
