#pragma once

#include <string>
#include <vector>

#include "analysis/network/resamples.hpp"
#include "analysis/results.hpp"

namespace eagl::analysis {

// What `fit` prints of its one estimate.
std::string summary_of_fit(const Results& results, const SparseSymmetric& precision,
                           const std::vector<std::string>& names, const Resamples& resamples);

}  // namespace eagl::analysis
