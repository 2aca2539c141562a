#pragma once

// Samples drawn from a sample. They take its groups whole and, where its rows are consecutive,
// stretches of about √n rows. They have no folds yet.

#include <vector>

#include "core/linalg/random.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// As many rows, groups or stretches as there are, with replacement. Copies make one group, and so
// share a fold.
Sample bootstrap_sample(const Sample& sample, RandomStream& stream);

// That share of them, without replacement and in their order, but at least two.
std::vector<int> rows_at_random(const Sample& sample, double share, RandomStream& stream);

// The rows of the subsamples of StARS: ⌊10 √n⌋ each if n > 144, and otherwise ⌊0.8 n⌋.
constexpr int kSubsamples = 20;
std::vector<std::vector<int>> stars_subsamples(const Sample& sample, RandomStream stream);

}  // namespace eagl
