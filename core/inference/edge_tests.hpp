#pragma once

// Tests of the hypothesis that a partial correlation is zero. See docs/edge-tests.md.

#include <atomic>
#include <cstdint>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// Every number is NaN for a pair that has no test.
struct PairTest {
  std::int32_t row = 0;  // less than the column
  std::int32_t column = 0;
  double partial_correlation = 0;
  double lower = 0;  // of the 95% interval
  double upper = 0;
  double p = 0;
  double q = 0;  // Benjamini-Hochberg, over the pairs that have a test
};

struct EdgeTests {
  bool exact = false;           // each pair was conditioned on all other variables
  std::vector<PairTest> pairs;  // all pairs, by column and then row
};

// `correlations` is the Pearson correlation matrix of n independent rows, from which `covariates`
// more columns were regressed out. `variance_factor` is 1 for Gaussian rows, and otherwise
// kurtosis_factor(). Throws std::invalid_argument for an argument that is out of range.
EdgeTests test_edges(const Matrix& correlations, std::int64_t n, int covariates,
                     const std::atomic<bool>* stop, double variance_factor = 1);

// By how much heavy tails inflate the variance of a correlation. It is at least 1, and exactly 1
// if chance explains the excess. `rows` are centred, in any units, and have these correlations.
double kurtosis_factor(const Matrix& rows, const Matrix& correlations);

}  // namespace eagl
