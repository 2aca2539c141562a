#pragma once

// The pairs of penalties that a joint or lagged fit may try. They form a lattice, and along both of
// its axes the values fall.
//
// If neither penalty of a joint fit is given, the more the networks borrow from each other, the
// less λ₁ they need. So the axes are then the total penalty t, and the odds of the coupling's share
// s in it: λ₁ = (1 - s) t and λ₂ = s t u. The unit u makes a given t about as strong whatever the
// penalty and the number of networks. In all other cases the axes are the two penalties themselves.

#include <array>
#include <vector>

#include "core/estimators/fold_moments.hpp"

namespace eagl {

struct PenaltyGrid {
  using Place = std::array<int, 2>;

  struct Axis {
    std::vector<double> values;
    bool given = false;  // by the user
    int start = 0;
  };

  std::array<Axis, 2> axes;
  double share_unit = 0;  // u, or 0 if the axes are the penalties

  // The γ of solved_as(method), and the second penalty.
  std::array<double, 2> penalties_at(Place place) const;

  bool contains(Place place) const;
};

PenaltyGrid lay_out_penalties(const Method& method, PathData& whole,
                              const SelectionOptions& options);

}  // namespace eagl
