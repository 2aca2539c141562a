#include "core/notes/suggestion.hpp"

#include <doctest/doctest.h>

namespace eagl::test {
namespace {

TEST_CASE("the nearest name is suggested only when one is near") {
  const std::vector<std::string> valid = {"glasso", "eagl", "replications"};
  CHECK(nearest_name("glaso", valid) == "glasso");
  CHECK(nearest_name("EGAL", valid) == "eagl");
  CHECK(nearest_name("rep", valid) == "replications");
  CHECK(nearest_name("zzzz", valid).empty());
}

}  // namespace
}  // namespace eagl::test
