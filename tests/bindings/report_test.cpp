#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "bindings/cpp/report/report.hpp"
#include "eagl/fit.hpp"
#include "records/table.hpp"

namespace eagl::test {
namespace {

// A chain: each variable is the one before it, and noise.
Result fit_chain(const Arguments& arguments) {
  constexpr int kRows = 300;
  constexpr int kColumns = 5;
  std::mt19937 generator(1);
  std::normal_distribution<double> noise;
  std::vector<double> values(std::size_t{kRows} * kColumns);
  for (int k = 0; k < kRows * kColumns; ++k) {
    values[k] = noise(generator) + (k % kColumns == 0 ? 0 : 0.7 * values[k - 1]);
  }
  Rows rows(values, kRows, kColumns, Order::row_major);
  rows.names = {"a", "b", "<c>", "d", "e"};
  return fit(rows, arguments, {.record = true});
}

TEST_CASE("a fit's record gives the tables that its result has") {
  const Result result = fit_chain({{"bootstrap", 30}, {"stability", 20}});
  const Table tests = fit_table(result.record, "tests");
  CHECK(row_count(tests) == std::ssize(result.tests.value().pairs));
  CHECK(row_count(fit_table(result.record, "edges")) == std::ssize(result.precision.entries) - 5);
  CHECK(values_of<Strings>(fit_table(result.record, "nodes"), "name") == result.names);

  const Table bootstrap = fit_table(result.record, "bootstrap");
  REQUIRE(row_count(bootstrap) == std::ssize(result.bootstrap));
  for (const BootstrappedPair& pair : result.bootstrap) {
    CHECK(std::ranges::count(values_of<Doubles>(bootstrap, "upper"), pair.upper) > 0);
  }
  CHECK(values_of<Doubles>(fit_table(result.record, "stability"), "cs").front() ==
        result.stability.front().cs);
  CHECK(fit_table(fit_chain({{"tests", false}}).record, "tests").empty());
}

TEST_CASE("a record gives the summary, the report and the drawing") {
  const Tables record = fit_chain({{"select", "ebic"}}).record;
  CHECK(fit_summary(record).find("of which 4 are significant") != std::string::npos);

  const std::string page = report_html(record, {"one", "one", "two", "two", ""});
  CHECK(page.find("does not assign a group to 1 variable") != std::string::npos);
  CHECK(page.find("Selected γ") != std::string::npos);
  CHECK(page.find("<c>") == std::string::npos);

  const NetworkDrawing drawing = network_drawing(record);
  CHECK(row_count(drawing.layout) == 5);
  CHECK((network_drawing(record, {.layout = drawing.layout}).layout == drawing.layout));
}

TEST_CASE("a record that is damaged or newer is refused") {
  Tables record = fit_chain({}).record;
  CHECK_THROWS_AS(report_html(record, {"too few"}), std::invalid_argument);
  column<std::int64_t>(record["estimates/entries"], "i").pop_back();
  CHECK_THROWS_AS(fit_summary(record), std::invalid_argument);

  record = fit_chain({}).record;
  column<std::string>(record["attributes"], "value").front() = "2";
  CHECK_THROWS_AS(fit_summary(record), std::invalid_argument);
  CHECK_THROWS_AS(fit_summary({}), std::invalid_argument);
}

}  // namespace
}  // namespace eagl::test
