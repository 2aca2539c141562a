#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "eagl/resampling.hpp"
#include "eagl/sparse.hpp"

namespace eagl {

// Passes the partial correlations of each resample to its argument, as often as it is called.
using ReadResamples = std::function<void(const std::function<void(std::span<const Entry>)>&)>;

// Each pair that is an edge in any resample, by column and then row. Quantiles are R's type 6, and
// count a missing edge as 0. It reads the resamples again for each `most_held` values.
std::vector<BootstrappedPair> summarise_bootstrap(std::span<const Entry> estimate,
                                                  const ReadResamples& read,
                                                  std::int64_t most_held = std::int64_t{1} << 23);

}  // namespace eagl
