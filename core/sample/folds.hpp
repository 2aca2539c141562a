#pragma once

#include <span>
#include <vector>

#include "core/linalg/random.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// Throws InvalidInput unless 2 ≤ folds ≤ n.
void require_rows_for_folds(std::int64_t n, int folds);

// A fold, from 1, for each of n rows. Fold sizes differ by at most one, and so do the counts of
// each class, if `classes` is not empty.
std::vector<int> assign_folds(int n, int folds, std::span<const int> classes, RandomStream stream);

// The same for a sample, keeping its groups or its consecutive rows together. Groups make the folds
// only as equal as they can be, and there must be a group for each.
std::vector<int> assign_folds(const Sample& sample, int folds, RandomStream stream);

// A fold, from 1, for each of the n rows of these groups. The largest group that is left goes to
// the smallest fold, and chance settles ties.
std::vector<int> deal_groups(const std::vector<std::vector<int>>& groups, int n, int folds,
                             RandomStream stream);

// The rows of each group that has any, in the order of the groups' numbers.
std::vector<std::vector<int>> rows_by_group(std::span<const int> groups);

}  // namespace eagl
