#pragma once

// Whether one network is stronger than another, as a whole.
//
// The sum of the absolute partial correlations cannot be compared as it is, since noise raises it
// and a penalty lowers it, both by amounts that depend on the rows. So the strata are pooled first.
// The edges that are significant there give a model Ω, whose total strength is linearised in the
// correlations R: it changes by tr(M dR). Each stratum's strength is then tr(M R_k), which is as
// free of bias as its correlations are, and a jackknife gives its variance. If the networks are
// equal, the pooled correlations tell nothing of the differences between the strata, so the choice
// of M does not affect the test.

#include <atomic>

#include "core/inference/stratum_groups.hpp"

namespace eagl {

struct Strength {
  double value = NAN;  // up to a constant that all strata share
  Vector changes;      // without each group in turn, less their mean; by StratumGroups::place_of()
  double df = 0;
};

// The samples are those that the edge tests use.
std::vector<Strength> total_strengths(Strata strata, const StratumGroups& groups,
                                      const std::atomic<bool>* stop);

// The p of the difference between two of them.
double strength_p_value(const Strength& first, const Strength& second, bool paired);

// For the sum of two independent variances (Satterthwaite 1946).
inline double combined_df(double first, double first_df, double second, double second_df) {
  return (first + second) * (first + second) /
         (first * first / first_df + second * second / second_df);
}

}  // namespace eagl
