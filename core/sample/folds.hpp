#pragma once

#include <span>
#include <vector>

#include "core/sample/random.hpp"

namespace eagl {

// A fold, from 1, for each of n rows. Fold sizes differ by at most one, and so do the counts of
// each class, if `classes` is not empty. Throws std::invalid_argument unless 2 ≤ folds ≤ n.
std::vector<int> assign_folds(int n, int folds, std::span<const int> classes, RandomStream stream);

}  // namespace eagl
