#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "core/fit/fit.hpp"

namespace eagl {

enum class Resampling { bootstrap, stability };

std::string_view to_string(Resampling kind);

struct ResampleFit {
  std::int64_t rows = 0;
  double gamma = 0;
  std::vector<Entry> partial_correlations;
};

// Fits resample `number`, from 1, selecting γ again. It depends on the seed and the number alone.
// Throws if it has no estimate, or one that did not converge.
ResampleFit fit_resample(const PreparedFit& fit, Resampling kind, std::int64_t number,
                         const std::atomic<bool>* stop);

}  // namespace eagl
