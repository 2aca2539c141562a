#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/simulation/disturbances.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// How the rows of a [[model]] depart from the Gaussian.
struct Sampling {
  std::optional<double> df;
  Contamination contamination;
};

// Every type of model takes these.
std::vector<std::string> sampling_keys();

Sampling read_sampling(Section& model);

// Adds nothing for Gaussian rows.
void define_sampling(Definitions& definitions, const std::string& prefix, const Sampling& sampling);

}  // namespace eagl::jobs
