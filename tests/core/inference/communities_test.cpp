#include "core/inference/communities.hpp"

#include <doctest/doctest.h>

#include <algorithm>

TEST_CASE("two cliques and a weak bridge are two communities, in any order of the edges") {
  std::vector<eagl::Entry> edges = {{2, 3, 0.05}};
  for (int b = 0; b < 7; ++b) {
    for (int a = b < 3 ? 0 : 3; a < b; ++a) {
      edges.push_back({a, b, a == 0 ? -0.3 : 0.3});
    }
  }
  const eagl::Communities found = eagl::find_communities(8, edges);
  CHECK(found.community == std::vector{1, 1, 1, 0, 0, 0, 0, -1});

  std::ranges::reverse(edges);
  CHECK(eagl::find_communities(8, edges).members == found.members);
}
