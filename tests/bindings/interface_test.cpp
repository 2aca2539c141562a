#include <doctest/doctest.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "../core/objectives.hpp"
#include "eagl/fit.hpp"

namespace eagl::test {
namespace {

Rows by_column(const Matrix& rows) {
  return {{rows.data(), rows.data() + rows.size()}, rows.rows(), rows.cols(), Order::column_major};
}

const Note* note_with(const Result& result, const std::string& code) {
  const auto found = std::ranges::find(result.notes, code, &Note::code);
  return found == result.notes.end() ? nullptr : &*found;
}

std::string option_at_fault(const Rows& rows, const Arguments& arguments) {
  try {
    fit(rows, arguments);
  } catch (const InvalidInput& error) {
    return error.option();
  }
  return "accepted";
}

TEST_CASE(
    "rows in either order, and their covariance, give the estimate of the printed objective") {
  const Matrix rows = random_rows(30, 12, 1);
  const Matrix transposed = rows.transpose();
  const Matrix covariance = covariance_of(rows);
  const Arguments arguments = {
      {"method", "gen"}, {"alpha", 0.3}, {"gamma", 0.2}, {"scale", "none"}, {"tol", 1e-9}};

  const Result columns = fit(by_column(rows), arguments);
  CHECK((fit(Rows({transposed.data(), 360}, 30, 12, Order::row_major), arguments).precision ==
         columns.precision));
  for (const Result& result :
       {columns, fit(Covariance{{covariance.data(), 144}, 12, 30}, arguments)}) {
    CHECK(result.converged);
    CHECK(kkt_violation(printed_objective("gen", covariance, 0.2, 0.3),
                        to_dense(result.precision)) <= 1e-9);
  }
}

TEST_CASE("with no joint penalty, each group's network solves the problem of its own rows") {
  const Matrix all = random_rows(60, 5, 1);
  Rows rows = by_column(all);
  rows.labels["arm"].assign(30, "late");
  rows.labels["arm"].resize(60, "early");
  const Networks found = fit_networks(rows, {{"by", "arm"},
                                             {"method", "glasso"},
                                             {"gamma", 0.1},
                                             {"gamma_joint", 0.0},
                                             {"scale", "none"},
                                             {"tol", 1e-9}});
  REQUIRE(found.each.size() == 2);
  CHECK((found.whole.n == 60 && found.whole.precision.entries.empty()));
  CHECK(found.each[0].name == "early");
  CHECK(kkt_violation(printed_objective("glasso", covariance_of(all.bottomRows(30)), 0.1, 1),
                      to_dense(found.each[0].result.precision)) <= 1e-8);
  CHECK_THROWS_AS(fit_networks(rows, {}), InvalidInput);
}

TEST_CASE("what is left out is noted, and each caller spells the options its own way") {
  Matrix values = random_rows(40, 5, 2);
  values.col(1).setConstant(3);
  values(7, 4) = -999;
  Rows rows = by_column(values);
  rows.names = {"a", "flat", "skip", "b", "c"};

  const Result result = fit(rows, {{"ignore", "skip"}, {"na", -999}});
  CHECK(result.names == std::vector<std::string>{"a", "b", "c"});
  CHECK(result.columns == std::vector{0, 3, 4});
  CHECK(result.n == 39);
  CHECK(note_with(result, "constant") != nullptr);

  const Note* dropped = note_with(result, "dropped-rows");
  REQUIRE(dropped != nullptr);
  CHECK(dropped->level == Note::Level::warning);
  CHECK(dropped->message.text().ends_with("missing = \"pairwise\" keeps them"));
  CHECK(dropped->message.text([](const Mention& mention) { return '<' + mention.value + '>'; })
            .ends_with("<pairwise> keeps them"));
}

TEST_CASE("weights and a target are given for every column, constant ones included") {
  Matrix values = random_rows(40, 4, 3);
  values.col(0).setZero();
  std::vector<double> weights(16, 0.0);
  weights[1 * 4 + 2] = weights[2 * 4 + 1] = HUGE_VAL;
  const Matrix found = to_dense(fit(by_column(values), {{"method", "t-gen"},
                                                        {"gamma", 1e6},
                                                        {"scale", "none"},
                                                        {"target", std::vector{9.0, 1.0, 2.0, 3.0}},
                                                        {"weights", weights}})
                                    .precision);
  CHECK(found.diagonal().isApprox(Vector{{1, 2, 3}}, 1e-4));
  CHECK(found(0, 1) == 0);
  CHECK(found(1, 2) != 0);
  CHECK(option_at_fault(by_column(values), {{"weights", std::vector<double>()}}) == "weights");
}

TEST_CASE("an error carries the name of the option at fault") {
  const Matrix values = random_rows(10, 4, 4);
  const Rows rows = by_column(values);
  CHECK(option_at_fault(rows, {{"alpha", 2}}) == "alpha");
  CHECK(option_at_fault(rows, {{"alpha", 0.5}, {"method", "glasso"}}) == "alpha");
  CHECK(option_at_fault(rows, {{"folds", 11}}) == "folds");
  CHECK(option_at_fault(rows, {{"folds", 3}, {"select", "bic"}}) == "folds");
  CHECK(option_at_fault(rows, {{"target", std::vector{1.0, 2.0}}, {"method", "t-gen"}}) ==
        "target");
  CHECK(option_at_fault(rows, {{"adjust", "age"}}) == "adjust");
  CHECK(option_at_fault(rows, {{"gama", 1}}) == "gama");
  CHECK(option_at_fault(Rows({values.data(), 39}, 10, 4, Order::row_major), {}).empty());
  CHECK(option_at_fault(rows, {{"method", "naive"}, {"tol", 0.01}}) == "accepted");
}

TEST_CASE("another thread can interrupt a fit that would not end for minutes") {
  const Matrix values = random_rows(50, 900, 5);
  std::atomic<bool> stop = false;
  const std::jthread stopper([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    stop = true;
  });
  CHECK_THROWS_AS(fit(by_column(values), {{"folds", 50}, {"grid_ratio", 1.01}}, {.stop = &stop}),
                  Interrupted);
}

}  // namespace
}  // namespace eagl::test
