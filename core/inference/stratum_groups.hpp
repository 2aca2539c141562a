#pragma once

// The groups of rows that a jackknife leaves out when strata are compared. If the strata share
// subjects, all of them have the same groups, so what a subject adds to both sides cancels.

#include "core/inference/row_groups.hpp"
#include "core/sample/leave_out.hpp"

namespace eagl {

class StratumGroups {
 public:
  explicit StratumGroups(Strata strata);

  bool paired() const { return paired_; }

  // `count` is 0 if the stratum has too few.
  const RowGroups& of(std::size_t stratum) const { return groups_[stratum]; }

  // A stratum may have no rows in some common group. This is the place of one of its own groups
  // among those, of which there are `places`.
  int place_of(std::size_t stratum, int group) const {
    return paired_ ? places_[stratum][group] : group;
  }
  int places(std::size_t stratum) const { return paired_ ? common_ : groups_[stratum].count; }

 private:
  bool paired_;
  int common_ = 0;
  std::vector<RowGroups> groups_;
  std::vector<std::vector<int>> places_;
};

}  // namespace eagl
