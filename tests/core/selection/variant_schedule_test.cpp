#include "core/selection/variant_schedule.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>

namespace eagl::test {
namespace {

constexpr int kPoints = 30;

// Runs three variants down a grid. Returns the leader at each point, and counts their solves.
std::vector<int> leaders(const std::function<double(int, int)>& loss, std::vector<int>& solves) {
  VariantSchedule schedule(3, 3);
  solves.assign(3, 0);
  std::vector<int> found;
  for (int k = 0; k < kPoints; ++k) {
    const std::vector<int> due = schedule.due();
    std::vector<VariantSchedule::Score> scores;
    for (const int variant : due) {
      scores.push_back({loss(variant, k), true, true});
      ++solves[variant];
    }
    found.push_back(due[schedule.judge(scores, std::pow(1.13, -k), std::pow(1.13, -k - 1))]);
  }
  return found;
}

TEST_CASE("a variant that is far behind is skipped, and is back before it leads") {
  const auto loss = [](int variant, int k) {
    return variant == 0 ? -1.0 * k : variant == 1 ? 100.0 - k : 20.5 - 2 * k;
  };
  std::vector<int> solves;
  const std::vector<int> found = leaders(loss, solves);
  for (int k = 0; k < kPoints; ++k) {
    CHECK(found[k] == (k <= 20 ? 0 : 2));
  }
  CHECK(solves[0] == kPoints);
  CHECK(solves[1] == 9);  // the first two points, and then every fourth
  CHECK(solves[2] < kPoints);
}

TEST_CASE("a variant whose loss has turned is dropped, but not the first") {
  std::vector<int> solves;
  leaders([](int variant, int k) { return std::abs(k - 5.0) - variant; }, solves);
  CHECK(solves[0] == kPoints);
  CHECK(solves[2] == 9);
  CHECK(solves[1] <= 9);
}

TEST_CASE("the least next loss allows for a steeper fall, and is open for cheap or lone variants") {
  for (const auto& [variants, costly] : {std::pair(2, true), {2, false}, {1, true}}) {
    VariantSchedule schedule(variants, 3);
    schedule.judge(std::vector<VariantSchedule::Score>(variants, {10, true, costly}), 1, 0.5);
    schedule.judge(std::vector<VariantSchedule::Score>(variants, {8, true, costly}), 0.5, 0.25);
    if (variants == 2 && costly) {
      CHECK(schedule.least_next_loss() == doctest::Approx(8 - 1.5 * 2));
    } else {
      CHECK(schedule.least_next_loss() == -HUGE_VAL);
    }
  }
}

}  // namespace
}  // namespace eagl::test
