#include <doctest/doctest.h>

#include "../objectives.hpp"
#include "../r_oracle.hpp"
#include "core/selection/estimate.hpp"

namespace eagl::test {
namespace {

TEST_CASE("StARS selects as huge does on the same subsamples" *
          doctest::skip(lacks_r_package("huge"))) {
  constexpr Index kPoints = 12;
  for (const auto& [n, size] : {std::pair<Index, Index>(60, 48), {200, 141}}) {
    // After the same seed, R draws again the subsamples that huge drew.
    Sample sample{.rows = random_rows(static_cast<int>(n), 25, 1), .scale = Scale::correlation};
    const Vector found = evaluate_in_r(
        "{ path <- huge::huge(x, nlambda = 12, method = 'glasso', verbose = FALSE); set.seed(1);"
        "  best <- huge::huge.select(path, criterion = 'stars', verbose = FALSE); set.seed(1);"
        "  c(best$opt.lambda, path$lambda, best$variability, replicate(20, sample(nrow(x), " +
            std::to_string(size) + ")) - 1) }",
        sample.rows, 1 + 2 * kPoints + 20 * size);
    for (Index s = 0; s < 20; ++s) {
      const auto rows = found.segment(1 + 2 * kPoints + s * size, size);
      sample.subsamples.emplace_back(rows.begin(), rows.end());
    }

    const Method method{.type = "glasso", .grid = {&found[1], &found[1] + kPoints}};
    const Selection ours =
        estimate(sample, {&method, 1}, {.selectors = {Selector::stars}})[0].selections[0];
    CHECK(ours.gamma == found[0]);
    CHECK(ours.grid_end == GridEnd::interior);
    for (Index k = 0; k < std::ssize(ours.curve); ++k) {
      CHECK(std::abs(ours.curve[k].criterion - found[1 + kPoints + k]) < 0.002);
    }
  }
}

TEST_CASE("StARS takes the last gamma if the subsamples never disagree") {
  Sample sample{.rows = random_rows(30, 8, 2)};
  sample.subsamples.assign(20, sample.all_rows());
  const Method method{.grid = {0.5, 0.2, 0.1}};
  const Selection ours =
      estimate(sample, {&method, 1}, {.selectors = {Selector::stars}})[0].selections[0];
  CHECK(ours.gamma == 0.1);
  CHECK(ours.grid_end == GridEnd::dense);
}

}  // namespace
}  // namespace eagl::test
