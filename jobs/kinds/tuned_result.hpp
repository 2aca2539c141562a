#pragma once

#include <functional>
#include <span>

#include "core/selection/estimate.hpp"
#include "jobs/study/methods.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

struct TunedResult {
  MethodResult result;
  Strings of_tasks;  // the candidate of each
};

// Selects options together with γ. Each candidate scans its own grid on the same folds, and each
// selector takes the candidate whose criterion is least at its selected γ. The first wins a tie. A
// candidate without any criterion is passed over, unless all are.
TunedResult best_of(std::span<const StudyMethod> candidates,
                    const std::function<MethodResult(const StudyMethod&)>& estimate);

}  // namespace eagl::jobs
