#pragma once

// Tests of the hypothesis that a partial correlation is zero. See docs/edge-tests.md.

#include <atomic>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/options/options.hpp"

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

  // The standard error of atanh(partial_correlation), and its degrees of freedom.
  double error = NAN;
  double df = NAN;
};

inline PairTest untested_pair(int row, int column) {
  return {row, column, NAN, NAN, NAN, NAN, NAN};
}

struct EdgeTests {
  TestChoice test = TestChoice::automatic;  // the one that ran
  std::vector<PairTest> pairs;              // all pairs, by column and then row
};

// Sets the q of every pair from the p of all.
void fill_q_values(std::span<PairTest> pairs);

// How rows depart from the Gaussian, which is the default.
struct SampleShape {
  struct Margin {
    double skewness = 0;
    double kurtosis = 0;  // the excess over 3 that the variance factor leaves, at least 0
  };
  double variance_factor = 1;   // by how much heavy-tailed rows inflate a correlation's variance
  std::vector<Margin> margins;  // for each variable, or empty
};

// `rows` are centred, in any units, and have these correlations. A departure that chance explains
// counts as none.
SampleShape measure_shape(const Matrix& rows, const Matrix& correlations);

// `correlations` is the Pearson correlation matrix of n independent rows, from which `covariates`
// more columns were regressed out. The exact test leaves every pair untested unless n - covariates
// is above the number of variables. Throws std::invalid_argument for an argument out of range, and
// for the jackknife, which needs the rows.
EdgeTests test_edges(const Matrix& correlations, std::int64_t n, int covariates,
                     const std::atomic<bool>* stop, const SampleShape& shape = {},
                     TestChoice choice = TestChoice::automatic);

}  // namespace eagl
