#pragma once

#include <string_view>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

struct Metric {
  std::string_view name;
  std::string_view summary;
  bool higher_is_better = false;
};

// kll, rkll, frobenius, spectral, l1, rte, umcc, ba, precision, recall.
const std::vector<Metric>& metrics();

// A value for each of metrics(), in its order. NaN where one is undefined: kll and rkll of an
// indefinite estimate or where an inverse does not fit in the memory, precision without estimated
// edges, and all of them if the estimate is empty.
std::vector<double> evaluate_metrics(const SparseSymmetric& estimate, const SparseSymmetric& truth);

}  // namespace eagl
