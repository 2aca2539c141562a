#pragma once

// The covariance matrices that a grouped jackknife needs: that of the whole sample, and those of
// the sample without each group of rows in turn.

#include <atomic>
#include <functional>
#include <span>

#include "core/sample/sample.hpp"

namespace eagl {

struct LeftOut {
  // S as the sample's options estimate it, before any repair, so it may be indefinite. An entry is
  // NaN if the rows tell nothing of that pair. The variables may have any units, except that all
  // log-ratios have the same. Rank and polychoric correlations may have a unit diagonal, here and
  // without a group.
  Matrix whole;

  // Writes S without one group's rows, in the same units. It is exact, or else differs from `whole`
  // by what is right to first order. An entry that cannot be estimated without the group is NaN.
  // Several threads may call it at once, while the sample lives.
  std::function<void(int group, Matrix& covariance)> without;
};

// `groups` has a number from 0 for each row, and every number up to the largest has rows. No
// subject spans two groups.
LeftOut leave_groups_out(const Sample& sample, std::span<const int> groups,
                         const std::atomic<bool>* stop);

}  // namespace eagl
