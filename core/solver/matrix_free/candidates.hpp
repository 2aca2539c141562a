#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "core/solver/problem.hpp"

namespace eagl {

// The pairs of a component that may be edges. Every other has |S_ij| ≤ L_ij - margin, and so meets
// its condition as long as |W_ij| is under the margin.
struct Candidates {
  struct Pair {
    int row;  // its place in the component, above the diagonal
    double covariance;
    double lasso;
  };

  std::span<const Pair> column(int j) const {
    return {pairs.data() + starts[j], pairs.data() + starts[j + 1]};
  }

  double margin = 0;
  std::vector<std::size_t> starts = {0};
  std::vector<Pair> pairs;  // by column and then by row
};

// Nothing if there are too many. `members` rise.
std::optional<Candidates> find_candidates(const Problem& problem, std::span<const int> members,
                                          const std::atomic<bool>* stop);

}  // namespace eagl
