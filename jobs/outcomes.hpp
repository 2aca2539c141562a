#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/selection/tables.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

// Holds result_tables(). Every task is logged at debug level.
Outcome to_outcome(const std::string& method, const MethodResult& result, bool store_estimates,
                   const Spelling& spelling = {});

// Calls `compute` for all of `methods` at once. If that throws, it is called for each alone, so
// that only a method that throws by itself fails, as an outcome without tables. Returns no outcomes
// when interrupted.
using Compute = std::function<std::vector<Outcome>(const std::vector<std::string>& methods)>;
std::vector<Outcome> outcomes_of(const std::vector<std::string>& methods, const Compute& compute,
                                 const Spelling& spelling = {});

}  // namespace eagl::jobs
