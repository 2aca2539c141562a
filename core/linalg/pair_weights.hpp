#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

// A weight for each pair of variables: a whole matrix, or else a list of those that are not 1.
struct PairWeights {
  std::vector<double> matrix;  // p × p

  // Above the diagonal. A size of 0 suits any p that has its variables.
  SparseSymmetric list;

  bool is_list() const { return matrix.empty(); }

  // i < j.
  double at(std::int64_t p, int i, int j) const;

  bool forbids_any() const;

  bool suits(std::int64_t p) const;

  // Those among the `kept` of `offered` variables, which the weights must suit.
  PairWeights among(std::int64_t offered, std::span<const int> kept) const;

  std::vector<double> as_matrix(std::int64_t p) const;
};

}  // namespace eagl
