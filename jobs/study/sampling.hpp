#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/simulation/disturbances.hpp"
#include "core/simulation/related.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// How the rows of a [[model]] depart from the Gaussian.
struct Sampling {
  std::optional<double> df;
  Contamination contamination;
  double autocorrelation = 0;
  std::int64_t rows_per_subject = 1;
  double icc = 0.5;
  std::int64_t categories = 0;
  double skew = 0;
  double missing_rate = 0;
  bool missing_by_observed = false;

  // Several networks, each with rows of its own. The last has `size_ratio` times the first's.
  std::int64_t networks = 1;
  double differing = 0.2;
  double size_ratio = 1;

  LagRecipe lags;

  std::int64_t rows_of(std::int64_t n, std::int64_t network) const;

  bool needs_deviations() const { return categories > 0 || skew != 0; }
  bool has_dependent_rows() const {
    return autocorrelation != 0 || rows_per_subject > 1 || lags.any();
  }
};

// Every type of model takes these.
std::vector<std::string> sampling_keys();

Sampling read_sampling(Section& model);

// Adds nothing for Gaussian rows.
void define_sampling(Definitions& definitions, const std::string& prefix, const Sampling& sampling);

}  // namespace eagl::jobs
