#pragma once

#include <string>
#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/statistics.hpp"

namespace eagl::analysis {

// One method's mean as something varies: n, or a swept option.
struct Trend {
  std::string method;
  std::map<double, Statistic> points;
};

// The Frobenius error against n, for one model, p and selector.
struct Convergence {
  std::string label;
  std::vector<Trend> trends;
};

// Only where there are several n.
std::vector<Convergence> convergence_of(const Results& results, const std::vector<Block>& blocks);

// The slope of log mean on log n over the larger half of the n, or the largest two.
struct Rate {
  double slope = kNaN;
  double from_n = 0;
};

Rate rate_of(const Trend& trend);

}  // namespace eagl::analysis
