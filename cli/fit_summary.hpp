#pragma once

#include <string>
#include <vector>

#include "analysis/network/resamples.hpp"
#include "analysis/results.hpp"

namespace eagl::cli {

// What `fit` prints of its one estimate.
void print_fit_summary(const analysis::Results& results, const SparseSymmetric& precision,
                       const std::vector<std::string>& names, const analysis::Resamples& resamples);

}  // namespace eagl::cli
