#pragma once

// Which edges are real. docs/edge-tests.md has the tests and their limits.

#include <cstdint>
#include <string>
#include <vector>

namespace eagl {

// Where the pair has no test, the interval, p and q are NaN.
struct TestedPair {
  std::int32_t row = 0;  // less than the column
  std::int32_t column = 0;
  double partial_correlation = 0;  // the test's own, which no penalty shrinks
  double lower = 0;                // of the 95% interval
  double upper = 0;
  double p = 0;
  double q = 0;
  bool selected = false;  // it is an edge of the estimate
};

struct NetworkTests {
  double fdr = 0;
  std::string test;               // "exact" or "approximate"; empty if the data allow neither
  std::int64_t significant = 0;   // the edges of the estimate with q ≤ fdr
  std::vector<TestedPair> pairs;  // its edges, and the other pairs with q ≤ fdr
};

}  // namespace eagl
