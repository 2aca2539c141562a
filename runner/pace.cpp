#include "runner/pace.hpp"

#include <algorithm>

namespace eagl::runner {

Pace::Pace(const std::vector<Group>& groups, std::size_t families)
    : groups_(groups.size()), families_(families) {
  constexpr double kLeastSeconds = 1e-9;  // so that every estimate can be scaled
  for (const Group& group : groups) {
    costs_.push_back(group.cost);
    costs_.back().seconds = std::max(group.cost.seconds, kLeastSeconds);
  }
}

void Pace::add(std::size_t group, double seconds) {
  const auto add_to = [&](Sums& sums) {
    sums.measured += seconds;
    sums.estimated += costs_[group].seconds;
  };
  add_to(groups_[group]);
  add_to(families_[group % families_.size()]);
  if (!costs_[group].of_function) {
    add_to(built_in_);
  }
}

std::optional<double> Pace::seconds(std::size_t group) const {
  const Sums general = costs_[group].of_function ? Sums() : built_in_;
  for (const Sums& sums : {groups_[group], families_[group % families_.size()], general}) {
    if (sums.estimated > 0) {
      return costs_[group].seconds * sums.measured / sums.estimated;
    }
  }
  return std::nullopt;
}

}  // namespace eagl::runner
