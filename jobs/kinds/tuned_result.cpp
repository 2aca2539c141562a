#include "jobs/kinds/tuned_result.hpp"

#include <algorithm>
#include <cmath>

namespace eagl::jobs {
namespace {

double least_criterion(const Selection& selection) {
  double least = HUGE_VAL;
  for (const CurvePoint& point : selection.curve) {
    least = std::min(least, point.criterion);
  }
  return least;
}

// The choice rests on the solves of both.
void keep_better(Selection& kept, Selection other) {
  const Status status = std::max(kept.status, other.status);
  const double seconds = kept.seconds + other.seconds;
  const double shared_seconds = kept.shared_seconds + other.shared_seconds;
  if (least_criterion(other) < least_criterion(kept)) {
    kept = std::move(other);
  }
  kept.status = status;
  kept.seconds = seconds;
  kept.shared_seconds = shared_seconds;
}

}  // namespace

TunedResult best_of(std::span<const StudyMethod> candidates,
                    const std::function<MethodResult(const StudyMethod&)>& estimate) {
  TunedResult tuned;
  std::vector<Selection>& best = tuned.result.selections;
  for (const StudyMethod& candidate : candidates) {
    MethodResult own;
    try {
      own = estimate(candidate);
    } catch (const InvalidInput& error) {
      if (error.option() != "select" || (&candidate == &candidates.back() && best.empty())) {
        throw;
      }
      continue;
    }

    const bool first = best.empty();
    for (std::size_t k = 0; k < own.selections.size(); ++k) {
      own.selections[k].tuned = candidate.tuned;
      if (first) {
        best.push_back(std::move(own.selections[k]));
      } else {
        keep_better(best[k], std::move(own.selections[k]));
      }
    }
    if (best.front().tuned == candidate.tuned) {
      tuned.result.path = std::move(own.path);
    }
    std::ranges::copy(own.tasks, std::back_inserter(tuned.result.tasks));
    tuned.of_tasks.resize(tuned.result.tasks.size(), candidate.tuned);
  }
  return tuned;
}

}  // namespace eagl::jobs
