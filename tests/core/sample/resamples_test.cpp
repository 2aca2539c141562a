#include "core/sample/resamples.hpp"

#include <doctest/doctest.h>

#include <map>
#include <set>

#include "../draws.hpp"
#include "core/sample/folds.hpp"

namespace eagl::test {
namespace {

// Each row holds its own number.
Sample numbered_rows(int n) {
  return {.rows = Vector::LinSpaced(n, 0, n - 1)};
}

std::map<int, int> copies_in(const Sample& drawn) {
  std::map<int, int> copies;
  for (const double row : drawn.rows.col(0)) {
    ++copies[static_cast<int>(row)];
  }
  return copies;
}

TEST_CASE("a bootstrap sample holds 1 - 1/e of the rows, and copies share a fold") {
  RandomStream random = stream(1);
  const Sample drawn = bootstrap_sample(numbered_rows(5000), random);
  CHECK(drawn.n() == 5000);
  CHECK(copies_in(drawn).size() == doctest::Approx(5000 * (1 - std::exp(-1))).epsilon(0.02));

  const std::vector<int> folds = assign_folds(drawn, 5, stream(2));
  std::set<std::pair<double, int>> places;
  for (int row = 0; row < 5000; ++row) {
    places.emplace(drawn.rows(row, 0), folds[row]);
  }
  CHECK(places.size() == copies_in(drawn).size());
}

TEST_CASE("resamples take groups and stretches of consecutive rows whole") {
  Sample grouped = numbered_rows(100);
  for (int row = 0; row < 100; ++row) {
    grouped.groups.push_back(row % 10);
  }
  Sample series = numbered_rows(100);
  series.consecutive = true;

  RandomStream random = stream(3);
  for (const Sample& sample : {grouped, series}) {
    const Sample half = subsample(sample, rows_at_random(sample, 0.5, random));
    CHECK(half.n() == 50);
    for (const Sample& drawn : {bootstrap_sample(sample, random), half}) {
      std::map<int, int> copies = copies_in(drawn);
      CHECK(copies.size() < 100);
      for (int row = 0; row < 100; ++row) {
        CHECK(copies[row] == copies[sample.consecutive ? row / 10 * 10 : row % 10]);
      }
    }
  }
}

TEST_CASE("the subsamples of StARS have their stated sizes, without copies") {
  for (const auto& [n, size] : {std::pair(100, 80U), {144, 115U}, {145, 120U}, {400, 200U}}) {
    const auto subsamples = stars_subsamples(numbered_rows(n), stream(4));
    CHECK(std::set(subsamples.begin(), subsamples.end()).size() == 20);
    CHECK(std::set(subsamples[0].begin(), subsamples[0].end()).size() == size);
  }
}

}  // namespace
}  // namespace eagl::test
