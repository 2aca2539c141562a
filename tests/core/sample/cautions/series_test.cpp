#include <algorithm>

#include "checked.hpp"
#include "core/sample/subjects.hpp"

namespace eagl::test {
namespace {

// Noise about means that repeat, and that make up about this share of the variance.
Matrix seasonal_table(Index n, Index p, int period, double share, int seed) {
  const Matrix means = std::sqrt(share / (1 - share)) * normal_matrix(period, p, seed + 1000);
  Matrix table = normal_matrix(n, p, seed);
  for (Index i = 0; i < n; ++i) {
    table.row(i) += means.row(i % period);
  }
  return table;
}

std::vector<int> runs_of_rows(int n, int length) {
  std::vector<int> runs(n);
  for (int i = 0; i < n; ++i) {
    runs[i] = i / length;
  }
  return runs;
}

Cautions cautions_within(const Matrix& table, const std::vector<int>& subjects) {
  Matrix centred = table;
  centre_within_subjects(centred, subjects);
  return cautions_with(
      {.given = table, .fitted = centred, .fold_by = "", .groups = subjects, .subjects = subjects});
}

}  // namespace

TEST_CASE("autocorrelated series point to blocks, and keep their caution with them") {
  const Matrix table = misleading_table("fmri.csv");
  CHECK(checked(table).codes == "dependent-rows");
  CHECK(checked(table).says("--fold_by blocks"));
  const Checked blocked = checked_with({.given = table, .fitted = table, .fold_by = "blocks"});
  CHECK(blocked.codes == "dependent-rows");
  CHECK(blocked.says("Cross-validation keeps neighbouring rows together"));

  for (const auto& [n, p, memory] : {std::tuple{200, 5, 0.35}, {40, 300, 0.5}, {3000, 10, 0.3}}) {
    CHECK(checked(series_table(n, p, memory, 1)).codes == "dependent-rows");
  }
  CHECK(checked(with_gaps(series_table(200, 10, 0.6, 2), 0.2, 3)).codes == "dependent-rows");
}

TEST_CASE("a few series among independent columns are named") {
  Matrix table = normal_matrix(300, 40, 4);
  table.middleCols(10, 2) = series_table(300, 2, 0.9, 5);
  const Checked found = checked(table);
  CHECK(found.codes == "dependent-rows");
  CHECK(found.says("'x11'"));
  CHECK(found.says("'x12'"));
}

TEST_CASE("prices point to returns, which are judged afresh") {
  const Matrix prices = misleading_table("prices.csv");
  CHECK(checked(prices).codes == "dependent-rows");
  CHECK(checked(prices).says("--transform log-return"));
  const Matrix returns = (prices.bottomRows(99).array() / prices.topRows(99).array()).log();
  CHECK(checked_with({.given = prices.bottomRows(99), .fitted = returns, .transform = "log-return"})
            .codes == "");

  const Checked walks = checked(series_table(100, 200, 1, 6));
  CHECK(walks.codes == "dependent-rows");
  CHECK(walks.says("with --transform difference"));
}

TEST_CASE("sorting by one of several independent columns is no dependence") {
  Matrix table = normal_matrix(200, 4, 9);
  std::sort(table.col(0).begin(), table.col(0).end());
  CHECK(checked(table).codes == "");
}

TEST_CASE("sorting by a column that goes with all the others is no dependence either") {
  const Matrix table = factor_table(300, 8, 1, 0.8, 10);
  std::vector<int> order = runs_of_rows(300, 1);
  std::ranges::sort(order, {}, [&](int i) { return table(i, 2); });
  CHECK(checked(table(order, Eigen::indexing::all)).codes == "");
}

TEST_CASE("a series gets blocks only if the user chose no folds, and is serial in any case") {
  const Matrix table = series_table(200, 10, 0.6, 11);
  for (const std::string fold_by : {"", "random", "blocks"}) {
    const Cautions found = cautions_with({.given = table, .fitted = table, .fold_by = fold_by});
    CHECK(found.chose_blocks == fold_by.empty());
    CHECK(found.irregularities.serial);
    CHECK(found.irregularities.period == 0);
  }
  const Matrix noise = normal_matrix(200, 10, 12);
  CHECK(!cautions_with({.given = noise, .fitted = noise, .fold_by = ""}).chose_blocks);
}

TEST_CASE("a noisy walk points to its changes, which correlate negatively") {
  const Matrix levels = 0.3 * series_table(400, 10, 1, 13) + normal_matrix(400, 10, 14);
  CHECK(checked(levels).says("--transform difference"));
  const Matrix changes = levels.bottomRows(399) - levels.topRows(399);
  const Cautions found = cautions_with(
      {.given = levels.bottomRows(399), .fitted = changes, .transform = "difference"});
  CHECK(Checked(found.notes).says("negatively correlated with the one before"));
  CHECK(found.irregularities.serial);
  CHECK(found.irregularities.period == 0);
}

TEST_CASE("fixed seasons are found with their shortest period, and are not serial") {
  for (const auto& [n, period, share] : {std::tuple{250, 7, 0.1},
                                         {1000, 7, 0.04},
                                         {120, 12, 0.4},
                                         {100, 2, 0.3},
                                         {400, 52, 0.5},
                                         {3000, 24, 0.9}}) {
    const int length = period;
    CAPTURE(length);
    const Matrix table = seasonal_table(n, 20, period, share, n);
    const Irregularities found = irregularities_of(table);
    CHECK(found.period == period);
    CHECK(!found.serial);
    CHECK(checked(table).says("cycles from 1 to " + std::to_string(period)));
  }
  const Irregularities both =
      irregularities_of(seasonal_table(300, 10, 7, 0.5, 15) + series_table(300, 10, 0.8, 16));
  CHECK(both.period == 7);
  CHECK(both.serial);
}

TEST_CASE("a dropped row does not shift the seasons of those after it") {
  std::vector<int> kept = runs_of_rows(400, 1);
  std::erase_if(kept, [](int i) { return i % 11 == 5; });
  std::vector<std::int64_t> numbers;
  std::vector<int> seasons;
  for (const int i : kept) {
    numbers.push_back(i + 1);
    seasons.push_back(i % 7);
  }
  const Matrix table = seasonal_table(400, 10, 7, 0.3, 17)(kept, Eigen::indexing::all);
  CHECK(cautions_with({.given = table, .fitted = table, .row_numbers = numbers})
            .irregularities.seasons == seasons);
}

TEST_CASE("rows that correlate at a longer lag are serial, and seasonal if it is a peak") {
  for (const auto& [lag, memory, period] : {std::tuple{7, 0.5, 7}, {12, -0.5, 0}, {2, 0.5, 0}}) {
    const int distance = lag;
    CAPTURE(distance);
    Matrix table = normal_matrix(300, 10, 18);
    for (Index i = lag; i < 300; ++i) {
      table.row(i) += memory * table.row(i - lag);
    }
    const Irregularities found = irregularities_of(table);
    CHECK(found.serial);
    CHECK(found.period == period);
    CHECK(checked(table).says(std::to_string(lag) + " rows before"));
  }
}

TEST_CASE("centring within subjects or a factor does not make independent rows a series") {
  for (const int length : {2, 3, 5, 30}) {
    for (const double gaps : {0.0, 0.2}) {
      INFO(length, " rows each, gaps ", gaps);
      const std::vector<int> runs = runs_of_rows(600, length);
      const Matrix table = with_gaps(normal_matrix(600, 10, length), gaps, 19);
      const Cautions within = cautions_within(table, runs);
      CHECK(within.notes.empty());
      CHECK(!within.irregularities.serial);

      Matrix adjusted = table;
      centre_within_subjects(adjusted, runs);
      CHECK(checked_with({.given = table, .fitted = adjusted, .regressed = runs.back()}).codes ==
            "");
    }
  }
}

TEST_CASE("within subjects, series need no remedy, but trends and seasons do") {
  const Cautions series = cautions_within(series_table(600, 8, 0.5, 20), runs_of_rows(600, 10));
  CHECK(series.irregularities.serial);
  CHECK(series.notes.empty());
  CHECK(!series.chose_blocks);

  const Cautions walks = cautions_within(series_table(1200, 8, 1, 21), runs_of_rows(1200, 100));
  CHECK(Checked(walks.notes).says("--transform difference"));

  const Cautions weeks = cautions_within(seasonal_table(840, 8, 7, 0.2, 22), runs_of_rows(840, 21));
  CHECK(weeks.irregularities.period == 7);
  CHECK(Checked(weeks.notes).says("every 7 rows of a subject"));
}

}  // namespace eagl::test
