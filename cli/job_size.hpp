#pragma once

#include "runner/run.hpp"
#include "slurm/script.hpp"

// Holds what is asked of Slurm against what a study needs.
namespace eagl::cli {

jobs::Venue venue_of(const slurm::Site& site);

// Prints the forecast on stderr, warns of a time limit that is too short, and cuts an array down to
// the work. Throws std::invalid_argument for one that the site would refuse.
void fit_to_work(slurm::Submission& submission, const jobs::Job& job,
                 const runner::Options& options);

}  // namespace eagl::cli
