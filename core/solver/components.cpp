#include "core/solver/components.hpp"

#include <algorithm>

#include "core/solver/simd.hpp"

namespace eagl {

// Moves the unreached variables that are joined to j to the end of the members.
void Components::reach_from(const Problem& problem, int j, int length) {
  const int count =
      find_above(problem.covariance_column(j), problem.lasso_column(j), length, joined_.data());
  for (const int i : std::span(joined_).first(count)) {
    if (places_[i] == kUnreached) {
      places_[i] = 0;
      members_.push_back(i);
    }
  }
}

void Components::find(const Problem& problem) {
  const int p = problem.size;
  places_.assign(p, kUnreached);
  joined_.resize(p);
  members_.clear();
  starts_.assign(1, 0);

  // Breadth-first searches, each from the last variable that is still unreached.
  for (int seed = p - 1; seed >= 0; --seed) {
    if (places_[seed] != kUnreached) {
      continue;
    }
    places_[seed] = 0;
    members_.push_back(seed);
    for (std::size_t next = starts_.back(); next < members_.size() && members_.size() < p; ++next) {
      reach_from(problem, members_[next], seed);
    }

    std::sort(members_.begin() + starts_.back(), members_.end());
    for (std::size_t at = starts_.back(); at < members_.size(); ++at) {
      places_[members_[at]] = static_cast<int>(at) - starts_.back();
    }
    starts_.push_back(static_cast<int>(members_.size()));
  }
}

}  // namespace eagl
