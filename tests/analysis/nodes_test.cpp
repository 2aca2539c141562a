#include "analysis/network/nodes.hpp"

#include <doctest/doctest.h>

TEST_CASE("the table of nodes and the matrix hold partial correlations, not the precision") {
  using namespace eagl;
  const SparseSymmetric precision{
      4, {{0, 0, 4}, {0, 1, -1}, {1, 1, 1}, {1, 2, 1}, {2, 2, 16}, {3, 3, 2}}};
  const Table expected = {{"name", Strings{"a", "b", "c", "d"}},
                          {"degree", Integers{1, 2, 1, 0}},
                          {"strength", Doubles{0.5, 0.75, 0.25, 0}},
                          {"expected_influence", Doubles{0.5, 0.25, -0.25, 0}},
                          {"closeness", Doubles{0, 0, 0, 0}},
                          {"betweenness", Doubles{0, 2, 0, 0}},
                          {"block", Integers{1, 1, 1, 0}}};
  CHECK((analysis::nodes_table(precision, {"a", "b", "c", "d"}) == expected));

  Doubles values;
  for (const Entry& entry : analysis::partial_correlation_matrix(precision).entries) {
    values.push_back(entry.value);
  }
  CHECK(values == Doubles{1, 0.5, 1, -0.25, 1, 1});
}
