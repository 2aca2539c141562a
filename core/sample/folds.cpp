#include "core/sample/folds.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace eagl {

std::vector<int> assign_folds(int n, int folds, std::span<const int> classes, RandomStream stream) {
  if (folds < 2) {
    throw std::invalid_argument("folds is " + std::to_string(folds) + ", and must be at least 2");
  }
  if (folds > n) {
    throw std::invalid_argument(std::to_string(n) + " rows are too few for " +
                                std::to_string(folds) +
                                " folds; use fewer folds, or select by BIC");
  }

  // Shuffled rows are dealt round the folds, one class after another.
  std::vector<int> order = stream.permutation(n);
  if (!classes.empty()) {
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return classes[a] < classes[b]; });
  }
  std::vector<int> assignment(n);
  for (int i = 0; i < n; ++i) {
    assignment[order[i]] = i % folds + 1;
  }
  return assignment;
}

}  // namespace eagl
