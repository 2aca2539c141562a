#pragma once

// Where the networks of several strata differ. See docs/groups.md.
//
// Each stratum's edge tests give a partial correlation r without a penalty, and the standard error
// of atanh r. Two strata are compared by the difference of those values over its standard error.
// Means and units cancel, and neither the sizes nor the distributions need be equal. Where the
// strata share subjects, the standard error comes from one jackknife of the difference itself.

#include <atomic>
#include <span>
#include <vector>

#include "core/inference/edge_tests.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// The first network's partial correlation less the second's, with its 95% interval.
struct Difference {
  int first = 0;
  int second = 0;
  int row = 0;
  int column = 0;
  double difference = 0;
  double lower = 0;
  double upper = 0;
  double p = 0;
  double q = 0;  // Benjamini-Hochberg, over all pairs of networks and of variables
};

struct OverallComparison {
  int first = 0;
  int second = 0;
  double structure = NAN;  // the largest difference, in standard errors
  double structure_p = NAN;
  double strength = NAN;  // the first's total strength less the second's
  double strength_p = NAN;
};

// Beyond so many differences, only the significant ones are listed.
constexpr std::int64_t kMostListedDifferences = 1'000'000;

struct Comparisons {
  bool paired = false;
  std::int64_t tested = 0;
  std::vector<Difference> differences;  // the smallest p first
  std::vector<OverallComparison> overall;
};

// `tests` has those of each stratum, which have no pairs if it could not be tested.
Comparisons compare_networks(Strata strata, std::span<const EdgeTests> tests, double fdr,
                             const std::atomic<bool>* stop);

}  // namespace eagl
