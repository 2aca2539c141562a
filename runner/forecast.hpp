#pragma once

#include <string>

#include "jobs/job.hpp"
#include "runner/run.hpp"

namespace eagl::runner {

// The work that the directory lacks, or all of it if the options name none.
struct Forecast {
  double core_seconds = 0;
  double longest_batch_seconds = 0;
  std::string text;  // for the user
};

// Times come from the directory's stored outcomes, and otherwise from probe_seconds().
Forecast forecast(const jobs::Job& job, const Options& options);

}  // namespace eagl::runner
