#pragma once

// Tests of a temporal network, which use no penalty. Given the lagged values, the rows are taken to
// be uncorrelated, so they can be tested like independent ones. A lagged effect is tested by the
// partial correlation of the later and the earlier value, given all other lagged values. A
// contemporaneous edge is tested given those and the other variables.

#include "core/inference/sample_tests.hpp"

namespace eagl {

// The sample on which both kinds of test are made. Its first variables are the later values.
Sample sample_for_lag_tests(const Sample& lagged);

// Both are q × p, with NaN where there is no test. Row r is variable r % p at lag r / p + 1.
struct LagTests {
  TestChoice test = TestChoice::exact;
  Matrix p;
  Matrix q;
};

// Nothing if the rows are too few for a regression on all lagged values, or those are collinear.
std::optional<LagTests> test_lags(const Sample& tested, int p, const std::atomic<bool>* stop);

}  // namespace eagl
