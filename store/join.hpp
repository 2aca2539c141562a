#pragma once

#include <span>

#include "records/table.hpp"

namespace eagl::store {

// What one run stored of an outcome, and the selectors that it answers for.
struct Part {
  Tables tables;
  Strings selectors;
};

// The tables that one run with all their selectors, in this order, would have stored. A solve that
// several parts needed is listed once.
Tables join(std::span<const Part> parts, const Strings& order);

}  // namespace eagl::store
