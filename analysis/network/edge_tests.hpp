#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/figures/svg.hpp"
#include "analysis/results.hpp"

namespace eagl::analysis {

// A row of /tests/entries, with variables counted from 0.
struct TestedPair {
  int row = 0;
  int column = 0;
  double partial_correlation = 0;
  double lower = 0;
  double upper = 0;
  double q = 0;           // NaN where withheld
  bool selected = false;  // it is an edge of the estimate
};

struct StoredTests {
  double fdr = 0;
  bool has_q = false;             // if not, nothing is known to be significant or not
  std::vector<TestedPair> pairs;  // by column, and then by row

  bool significant(const TestedPair& pair) const { return pair.q <= fdr; }

  // How many significant pairs are edges of the estimate, or are not.
  std::int64_t count_significant(bool selected) const;

  // NaN for a pair that is not stored. The variables may come in either order.
  double q(int a, int b) const;

  // Such as "a 5% false discovery rate".
  std::string level() const;
};

// Those of a fit of `size` variables. If it stored none, there are no pairs and no q.
StoredTests read_tests(const Results& results, int size);

// The intervals of the pairs with the largest partial correlations, if any pair has one.
std::optional<Figure> intervals_figure(const StoredTests& tests,
                                       const std::vector<std::string>& names);

// Rows of /tests/entries as tests.csv has them: the smallest p first, and then the strongest.
Table tests_table(const Frame& pairs, const std::vector<std::string>& names);

}  // namespace eagl::analysis
