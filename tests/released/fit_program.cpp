// A program written against eagl/fit.hpp of eagl 1.1. It is built with that version's headers,
// which are beside it and must never change, and with today's. It exits with the number of wrong
// results.
#include <cmath>
#include <cstdio>
#include <eagl/fit.hpp>

using namespace eagl;

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) {
    ++failures;
    std::printf("wrong: %s\n", what);
  }
}

bool near(double found, double expected) {
  return std::abs(found - expected) < 1e-8;
}

// With two variables, W is S + γI with its covariance soft-thresholded.
double lasso_entry(double first, double second, double covariance, double gamma) {
  const double shrunk = covariance - gamma;
  return -shrunk / ((first + gamma) * (second + gamma) - shrunk * shrunk);
}

Arguments lasso(Arguments more) {
  more.insert({{"method", "glasso"}, {"scale", "none"}, {"tol", 1e-10}});
  return more;
}

// Five copies of eight rows, whose last two columns have the variances 2.5 and 3 and the
// covariance 2.5. The first column is constant.
std::vector<double> example_rows() {
  std::vector<double> values;
  for (int copy = 0; copy < 5; ++copy) {
    values.insert(values.end(), {7, 2, 1, 7, -2, -1, 7, 1, 1, 7, -1, -1});
    values.insert(values.end(), {7, 2, 3, 7, -2, -3, 7, 1, 1, 7, -1, -1});
  }
  return values;
}

void check_fit(const Rows& rows) {
  const std::atomic<bool> stop = false;
  const Control control{&stop, [](const Progress& now) { return now.done >= 0; }, 1, true,
                        [](const Mention& mention) { return mention.option + mention.value; }};
  const auto [precision, names, columns, n, gamma, alpha, converged, kkt, tests, notes, bootstrap,
              stability, record] =
      fit(rows, lasso({{"gamma", 0.5}, {"bootstrap", std::int64_t{5}}, {"stability", 10.0}}),
          control);

  const Entry entry = precision.entries.at(1);
  expect(precision.size == 2 && entry.row == 0 && entry.column == 1, "the graph");
  expect(near(entry.value, lasso_entry(2.5, 3, 2.5, 0.5)), "the estimate");
  expect(names == std::vector<std::string>{"x", "y"} && columns == std::vector{1, 2}, "the names");
  expect(n == 40 && gamma == 0.5 && std::isnan(alpha) && converged && kkt <= 1e-10, "the scalars");
  expect(notes.at(0).code == "constant" && notes.at(0).level == Note::Level::warning, "the note");

  const NetworkTests found = tests.value_or(NetworkTests());
  const TestedPair pair = found.pairs.at(0);
  expect(found.fdr == 0.05 && found.test == "exact" && found.significant == 1, "the tests");
  expect(near(pair.partial_correlation, 2.5 / std::sqrt(7.5)) && pair.lower < pair.upper &&
             pair.p == pair.q && pair.selected,
         "the tested pair");

  const BootstrappedPair resampled = bootstrap.at(0);
  expect(near(resampled.partial_correlation, 2 / std::sqrt(3 * 3.5)) && resampled.frequency == 1 &&
             resampled.lower < resampled.upper,
         "the bootstrap");
  expect(stability.at(0).statistic == "edge" && std::isnan(stability.at(0).cs), "the stability");
  for (const char* table : {"attributes", "results", "estimates/entries", "tests/index",
                            "bootstrap/index", "stability/index"}) {
    expect(record.contains(table), table);
  }
}

void check_labels(Rows rows) {
  // Each of the two sites has the mean 0, so taking them out leaves the correlation as it is.
  for (int row = 0; row < rows.n; ++row) {
    rows.labels["site"].emplace_back(row < 16 ? "north" : "south");
  }
  const Result result = fit(rows, lasso({{"gamma", 0.0}, {"adjust", "site"}}));
  const std::vector<Entry>& entries = result.precision.entries;
  expect(near(entries.at(1).value / entries.at(0).value, -2.5 / 3), "a label as a covariate");
  expect(fit(rows, lasso({{"gamma", 0.5}})).columns == std::vector{1, 2}, "an unused label");
}

void check_paths(const Rows& rows) {
  const std::vector<double> values = {2.5, 2.5, 2.5, 3};
  const Covariance covariance{values, 2, 40, {"x", "y"}};
  const Arguments grid = lasso({{"grid", std::vector{0.5, 3.0}}});
  for (const PathResult& found : {path(rows, grid), path(covariance, grid, Control())}) {
    const auto& [gamma, precision, converged, kkt, iterations] = found.points.at(0);
    expect(gamma == 0.5 && converged && kkt <= 1e-10 && iterations >= 0, "a point of a path");
    expect(near(precision.entries.at(1).value, lasso_entry(2.5, 3, 2.5, 0.5)), "its estimate");
    expect(found.points.at(1).precision.entries.size() == 2 && found.n == 40, "an empty graph");
  }
  expect(near(fit(covariance, lasso({{"gamma", 1.0}})).precision.entries.at(1).value,
              lasso_entry(2.5, 3, 2.5, 1)),
         "a fit of a covariance");
}

// In C++ the type says what the numbers are, so these are rows, though they look like a matrix.
void check_symmetric_rows() {
  const std::vector<double> values = {3, 1, 0, 1, 4, 2, 0, 2, 6};
  expect(fit(Rows(values, 3, 3, Order::column_major), lasso({{"gamma", 1.0}})).n == 3,
         "symmetric rows");
}

void check_errors(const Rows& rows) {
  try {
    fit(rows, {{"alpha", 2.0}});
    expect(false, "a bad option");
  } catch (const InvalidInput& error) {
    expect(error.option() == "alpha" && error.message().text() == error.what(), "its error");
  }
  try {
    const std::atomic<bool> stop = true;
    fit(rows, {}, {.stop = &stop});
    expect(false, "a raised stop flag");
  } catch (const Interrupted&) {
    return;
  }
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape): an exception fails the test
  const std::vector<double> values = example_rows();
  Rows rows(values, 40, 3, Order::row_major);
  rows.names = {"constant", "x", "y"};
  check_fit(rows);
  check_labels(rows);
  check_paths(rows);
  check_symmetric_rows();
  check_errors(rows);

  bool listed = false;
  for (const auto& [name, type, fallback, help, rule] : fit_arguments()) {
    listed |= name == "folds" && type == "integer" && fallback == Argument(std::int64_t{5});
  }
  expect(listed, "the list of options");
  return failures;
}
