#pragma once

// What a fit's stored resamples say. They are read a bounded part at a time.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/figures/figures.hpp"
#include "analysis/results.hpp"
#include "core/inference/case_dropping.hpp"

namespace eagl::analysis {

struct ResampleCount {
  std::int64_t fitted = 0;
  std::int64_t failed = 0;

  // "990 resamples, and 10 more that failed".
  std::string text() const;
};

struct Resamples {
  ResampleCount bootstrap_count;
  std::vector<BootstrappedPair> bootstrap;
  ResampleCount stability_count;
  std::optional<CaseDropping> case_dropping;
};

Resamples read_resamples(const Results& results, const SparseSymmetric& precision);

// The most frequent pairs first.
Table bootstrap_table(const Resamples& resamples, const std::vector<std::string>& names);

Table stability_table(const CaseDropping& case_dropping);

// Such as "edge 0.75, strength 0.59".
std::string list_coefficients(const CaseDropping& case_dropping);

Figures resampling_figures(const Resamples& resamples, const std::vector<std::string>& names);

}  // namespace eagl::analysis
