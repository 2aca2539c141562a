#pragma once

// The results of the edge tests, which say which edges are significant. docs/edge-tests.md explains
// the tests and their limits.

#include <cstdint>
#include <string>
#include <vector>

namespace eagl {

// The test of whether one pair of variables has a partial correlation of zero. If the pair could
// not be tested, `lower`, `upper`, `p` and `q` are NaN.
struct TestedPair {
  std::int32_t row = 0;            // The first variable, counted from 0. It is less than `column`.
  std::int32_t column = 0;         // The second variable, counted from 0.
  double partial_correlation = 0;  // The partial correlation, estimated without a penalty.
  double lower = 0;                // The lower end of its 95% interval.
  double upper = 0;                // The upper end of its 95% interval.
  double p = 0;                    // The p-value.
  double q = 0;                    // The lowest false discovery rate at which it is significant.
  bool selected = false;           // Whether the pair is an edge of the penalised estimate.
};

// The edge tests of one network.
struct NetworkTests {
  // The false discovery rate. A pair is significant if its q is at most this.
  double fdr = 0;

  // Which test was used: "exact", "approximate" or "jackknife". Empty if the data allow no test.
  std::string test;

  // The number of edges of the estimate that are significant.
  std::int64_t significant = 0;

  // The tests of every edge of the estimate, and of every other pair that is significant.
  std::vector<TestedPair> pairs;
};

}  // namespace eagl
