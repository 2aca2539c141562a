#include "core/inference/jackknife.hpp"

#include <doctest/doctest.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>

#include "core/inference/biases.hpp"
#include "core/inference/moderation.hpp"
#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/stop.hpp"
#include "irregular_rows.hpp"

namespace eagl::test {
namespace {

TestRecord record_of_tests(const Traits& traits, const Arguments& arguments, int replications,
                           int p = 10) {
  TestRecord record;
  for (int replication = 0; replication < replications; ++replication) {
    RandomStream random = stream(replication);
    const SparseSymmetric truth = questionnaire_graph(p, random);
    const PreparedFit fit =
        prepared_for_tests(draw_irregular(truth, 400, traits, random), arguments);
    Notes notes;
    record.add(test_sample(fit.data.sample, nullptr, notes), truth, 1.0 / replications);
  }
  return record;
}

Sample series_sample(int n, int p, double a, int seed) {
  Sample sample{.rows = normal_matrix(n, p, seed), .consecutive = true};
  for (int t = 1; t < n; ++t) {
    sample.rows.row(t) += a * sample.rows.row(t - 1);
  }
  return sample;
}

TEST_CASE("the jackknife's variance of a mean is the textbook's, from the groups' own means") {
  const Vector means = normal_matrix(11, 1, 1);
  const LeftOut left_out{.whole = Matrix::Constant(2, 2, means.mean()),
                         .without = [&](int group, Matrix& out) {
                           out = Matrix::Constant(2, 2, (means.sum() - means(group)) / 10);
                         }};
  const Jackknifed result = jackknife(
      left_out, 11, [](const Matrix& s, Vector& values) { values(0) = s(0, 1); }, nullptr);
  CHECK(result.values(0) == means.mean());
  CHECK(result.variances(0) ==
        doctest::Approx((means.array() - means.mean()).square().sum() / 10 / 11));
}

TEST_CASE("the jackknife makes up for the correlation of successive groups") {
  // Each group's mean is e_g + e_(g+1), so the mean of G has the variance (4 G - 2) / G².
  constexpr int kGroups = 12;
  constexpr int kSize = 60;
  const Matrix noise = normal_matrix(Index{kSize} * kSize, kGroups + 1, 2);
  const Matrix means = noise.leftCols(kGroups) + noise.rightCols(kGroups);
  const Vector total = means.rowwise().sum();
  const LeftOut left_out{.whole = total.reshaped(kSize, kSize) / kGroups,
                         .without = [&](int group, Matrix& out) {
                           out = (total - means.col(group)).reshaped(kSize, kSize) / (kGroups - 1);
                         }};
  const auto entries = [](const Matrix& s, Vector& values) {
    each_pair(kSize, [&](int i, int j, Index pair) { values(pair) = s(i, j); });
  };
  const Jackknifed result = jackknife(left_out, kGroups, entries, nullptr);
  const double truth = (4.0 * kGroups - 2) / (kGroups * kGroups);
  CHECK(result.variances.mean() < 0.55 * truth);
  CHECK(result.variances.mean() * result.serial_factor ==
        doctest::Approx(truth).scale(0).epsilon(0.12));
}

TEST_CASE(
    "with the true covariance, the estimate from fixed neighbours is the partial correlation") {
  for (const SparseSymmetric& truth : {lattice_graph(3, 4), causal_graph(12, 1)}) {
    const Matrix covariance = map_eigenvalues(to_dense(truth), [](double d) { return 1 / d; });
    const Vector scales = covariance.diagonal().cwiseSqrt().cwiseInverse();
    const Vector units = Vector::LinSpaced(12, 1e-3, 50);
    Vector values(66);
    const Matrix r = scales.asDiagonal() * covariance * scales.asDiagonal();
    neighbours_statistic(r, 1e5, pilot_regressions(r, 1e5, 1, nullptr), nullptr)(
        units.asDiagonal() * covariance * units.asDiagonal(), values);
    const Matrix rho = true_partial_correlations(truth);
    double worst = 0;
    each_pair(12, [&](int i, int j, Index k) { worst += std::abs(values(k) - rho(i, j)); });
    CHECK(worst < 1e-9);
  }
}

TEST_CASE("moderated variances are nearer the truth, and keep what is particular to a pair") {
  constexpr int kSize = 30;
  constexpr int kDf = 9;
  Vector truth(place_of_pair(0, kSize));
  each_pair(kSize, [&](int i, int j, Index k) { truth(k) = (i == 0 ? 5 : 1) * (j == 7 ? 3 : 1); });
  truth(100) = 1000;
  Vector estimates =
      normal_matrix(truth.size(), kDf, 3).rowwise().squaredNorm().cwiseProduct(truth) / kDf;
  estimates(5) = NAN;
  estimates(6) = 0;

  const auto [variances, df] = moderate_variances(estimates, kDf, kSize);
  CHECK((std::isnan(variances(5)) && std::isnan(variances(6))));
  CHECK((variances(100) == estimates(100) && df(100) == kDf));
  const auto error = [&](const Vector& values) {
    return values.cwiseQuotient(truth).tail(400).array().log().square().mean();
  };
  CHECK(error(variances) < 0.4 * error(estimates));
  CHECK(variances.cwiseQuotient(truth).tail(400).mean() ==
        doctest::Approx(1).scale(0).epsilon(0.1));
}

TEST_CASE("Student's critical values are those of the tables") {
  CHECK(student_critical_value(0.05, 10) == doctest::Approx(2.228139));
  CHECK(student_critical_value(0.01, 2) == doctest::Approx(9.924843));
}

TEST_CASE("gaps that follow another variable are told from gaps by chance") {
  int alarms = 0;
  for (int seed = 0; seed < 100; ++seed) {
    RandomStream random = stream(seed);
    Matrix by_chance = normal_matrix(200, 8, 1000 + seed);
    Matrix driven = by_chance;
    make_gaps(by_chance, {"gaps"}, random);
    make_gaps(driven, {"at-random"}, random);
    alarms += gaps_follow_values(by_chance) ? 1 : 0;
    CHECK(gaps_follow_values(driven));
  }
  CHECK(alarms <= 3);
}

TEST_CASE("rows that share a group or a cluster are never split") {
  Sample sample{.rows = normal_matrix(600, 2, 1)};
  Irregularities found;
  for (int row = 0; row < 600; ++row) {
    sample.groups.push_back(row % 200);
    found.clusters.push_back(row / 2);
  }
  sample.irregularities = std::make_shared<Irregularities>(found);
  const RowGroups groups = group_rows(sample);
  CHECK((groups.units == 100 && groups.count == 50));
  CHECK(groups.effective == doctest::Approx(50));
  for (size_t row = 0; row < 600; ++row) {
    CHECK(groups.of_row[row] == groups.of_row[row % 200 / 2 * 2]);
  }
}

TEST_CASE("blocks are longer for a slower series, and a random walk has none that serve") {
  // Blocks of L rows miss 2 a² / (1 - a⁴) / L of the variance, and may miss a tenth.
  const RowGroups slow = group_rows(series_sample(2000, 5, 0.9, 1));
  CHECK(2000.0 / slow.count == doctest::Approx(47).scale(0).epsilon(0.35));
  CHECK(std::ranges::is_sorted(slow.of_row));
  CHECK(std::ranges::count(slow.drifts, true) == 0);
  CHECK(group_rows(series_sample(300, 5, -0.3, 1)).count == 30);
  CHECK(std::ranges::count(group_rows(series_sample(300, 9, 1, 1)).drifts, true) > 6);
}

TEST_CASE("the jackknife holds its level where the exact test does not") {
  const Arguments::value_type exact("test", std::string("exact"));
  const Arguments::value_type grouped("fold_by", std::string("id"));
  const Arguments::value_type differenced("transform", std::string("difference"));
  for (const auto& design : std::vector<std::pair<std::string, Arguments>>{
           {"series", {}}, {"seasons", {}}, {"subjects", {grouped}}, {"walk", {differenced}}}) {
    INFO(design.first);
    const auto& [trait, arguments] = design;
    const TestRecord record = record_of_tests({trait}, arguments, 30);
    CHECK(record.false_share < 0.07);
    CHECK(record.power > 0.4);
    CHECK(record.coverage > 0.91);

    // Among 10 variables, too few pairs lack an edge for a mild fault to show.
    Arguments naive = arguments;
    naive.insert(exact);
    CHECK(record_of_tests({trait}, naive, 30, 25).false_share > 0.07);
  }
}

TEST_CASE("the jackknife gives the same bits on any number of threads, and can be stopped") {
  RandomStream random = stream(1);
  const Sample sample{.rows = Gaussian(questionnaire_graph(100, random)).draw(60, stream(2))};
  const RowGroups groups = group_rows(sample);
  const auto on_threads = [&](int threads) {
    return tbb::task_arena(threads).execute(
        [&] { return test_by_jackknife(sample, groups, nullptr); });
  };
  const std::vector<PairTest> one = on_threads(1);
  CHECK(std::ranges::equal(one, on_threads(3), {}, &PairTest::p, &PairTest::p));
  const std::atomic<bool> stop = true;
  CHECK_THROWS_AS(test_by_jackknife(sample, groups, &stop), Interrupted);
}

}  // namespace
}  // namespace eagl::test
