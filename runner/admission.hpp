#pragma once

#include <string>

#include "jobs/job.hpp"
#include "runner/recompute.hpp"
#include "runner/run.hpp"
#include "store/catalog.hpp"

// Whether a study may join what a directory already holds.
namespace eagl::runner {

store::Manifest manifest_of(const jobs::Job& job);

// Throws std::invalid_argument, naming what changed, if the job would alter stored results.
// Changes nothing, and returns whose outcomes --recompute would give up.
Owners check_directory(const jobs::Job& job, const Options& options);

// Checks likewise, sets damaged files aside and records the job. `token` is the caller's claim.
store::Catalog admit(const jobs::Job& job, const Options& options, const std::string& token,
                     bool first_round = true);

// Calls `queue`, and records the job that is then yet to start, so that the directory has a status.
// What --recompute names is given up here, once, however often the job is requeued. If `queue`
// throws, nothing is.
void announce(const jobs::Job& job, const Options& options, const std::function<void()>& queue);

// Records how many replications each setting needed to reach the job's targets. Returns whether
// the catalog did not say so yet.
bool record_stops(const jobs::Job& job, const Options& options, const std::string& token,
                  const store::Catalog& catalog, const Integers& stops);

}  // namespace eagl::runner
