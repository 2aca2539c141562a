// A chain that learns no prior has a posterior that can be found by other means. The prior here is
// written from docs/bayes.md, and shares no code with the sampler's.
#include "core/bayes/chain.hpp"

#include <doctest/doctest.h>

#include <Eigen/Cholesky>

#include "../draws.hpp"
#include "core/bayes/posterior.hpp"

namespace eagl::test {
namespace {

constexpr int kNodes = 4;  // so few that a pair has an edge with the odds 1 / 2
using Square = Eigen::Matrix<double, kNodes, kNodes>;
using Scales = Eigen::Matrix<double, kNodes, 1>;

Square unit_precision_from_prior(double degrees, RandomStream& draws) {
  const double smallest = std::min(0.8 / std::sqrt(degrees), 0.2);
  const double log_ratio = std::log(0.75 / smallest) / 7;
  while (true) {
    Square r = Square::Identity();
    for (int j = 0; j < kNodes; ++j) {
      for (int i = 0; i < j; ++i) {
        if (draws.below(3) == 0) {
          const double mean = smallest * std::exp(static_cast<double>(draws.below(8)) * log_ratio);
          r(i, j) = r(j, i) =
              (draws.below(2) == 0 ? mean : -mean) * (1 + log_ratio * draws.normal());
        }
      }
    }
    if (r.llt().info() == Eigen::Success) {
      return r;
    }
  }
}

Matrix rows_with_precision(const Square& precision, int n, RandomStream& draws) {
  Matrix rows(n, kNodes);
  const Eigen::LLT<Square> factor(precision);
  for (int i = 0; i < n; ++i) {
    Scales row;
    draws.fill_normal({row.data(), kNodes});
    rows.row(i) = factor.matrixU().solve(row);
  }
  return rows;
}

bayes::Posterior posterior_without_learning(const bayes::ObservedRows& observed, int sweeps,
                                            int seed) {
  bayes::Chain chain(observed, sweeps, stream(seed), false);
  while (!chain.finished()) {
    chain.sweep(nullptr);
  }
  return bayes::pool_chains({&chain.draws(), 1}, kNodes, 0.05);
}

// R comes from its prior, and each log d from a wide normal law about its best value given R.
TEST_CASE("the sampler agrees with importance sampling on four variables") {
  constexpr int kRowsDrawn = 13;
  constexpr double kDegrees = kRowsDrawn - 1;
  constexpr double kSpread = 0.3;
  RandomStream draws = stream(5);
  Square truth = Square::Identity();
  truth(0, 1) = truth(1, 0) = -0.7;
  truth(1, 2) = truth(2, 1) = 0.4;
  bayes::ObservedRows observed({.rows = rows_with_precision(truth, kRowsDrawn, draws)});
  observed.units.setOnes();
  const Square s = observed.start.transpose() * observed.start;

  double total = 0;
  double squares = 0;
  Square edges = Square::Zero();
  Square values = Square::Zero();
  Square covariance = Square::Zero();
  for (int draw = 0; draw < 400'000; ++draw) {
    const Square r = unit_precision_from_prior(kDegrees, draws);
    const Square form = s.cwiseProduct(r);
    Scales d = Scales::Ones();
    for (int step = 0; step < 3 * kNodes; ++step) {
      const int j = step % kNodes;
      const double m = form.col(j).dot(d) - form(j, j) * d[j];
      d[j] = (std::sqrt(m * m + 4 * form(j, j) * kDegrees) - m) / (2 * form(j, j));
    }
    double weight = 1;
    for (double& scale : d) {
      const double z = draws.normal();
      scale *= std::exp(kSpread * z);
      const double omega = scale * scale;  // its log is flat, or it is Gamma(2) with the mean 1
      weight *= std::exp(z * z / 2) * (0.1 + 4 * omega * omega * std::exp(-2 * omega));
    }
    const Eigen::LLT<Square> factor(r);
    weight *= std::pow(factor.matrixLLT().diagonal().prod() * d.prod(), kDegrees) *
              std::exp(-d.dot(form * d) / 2);
    total += weight;
    squares += weight * weight;
    edges += weight * (r.array() != 0).cast<double>().matrix();
    values -= weight * r;
    covariance += weight * factor.solve(Square::Identity()).cwiseQuotient(d * d.transpose());
  }
  REQUIRE(total * total / squares > 10'000);

  const bayes::Posterior posterior = posterior_without_learning(observed, 100'000, 1);
  for (const bayes::PairPosterior& pair : posterior.pairs) {
    CHECK(std::abs(pair.probability - edges(pair.row, pair.column) / total) < 0.015);
    CHECK(std::abs(pair.partial_correlation - values(pair.row, pair.column) / total) < 0.008);
  }
  CHECK(posterior.pairs[0].partial_correlation > 0.5);  // so strong edges were moved too
  CHECK(largest_difference(posterior.covariance, covariance / total) < 0.02);
}

// If the truth comes from the prior, then the error of a posterior mean is unrelated to that mean,
// and intervals cover as often as they say, also among the selected edges.
struct Calibration {
  double of_probabilities = 0;  // standard errors by which that correlation differs from 0
  double of_values = 0;
  double coverage = 0;
  double intervals = 0;
};

Calibration calibration_of(const std::function<void(Sample&, RandomStream&)>& disturb) {
  constexpr int kSamples = 250;
  constexpr int kRowsDrawn = 60;
  Calibration found;
  Eigen::ArrayXXd scores = Eigen::ArrayXXd::Zero(kSamples, 2);
  RandomStream draws = stream(6);
  for (int k = 0; k < kSamples; ++k) {
    const Square r = unit_precision_from_prior(kRowsDrawn - 1, draws);
    Sample sample{.rows = rows_with_precision(r, kRowsDrawn, draws)};
    disturb(sample, draws);
    bayes::ObservedRows observed(sample);
    observed.units.setConstant(NAN);  // the flat prior suits any true scales

    const bayes::Posterior posterior = posterior_without_learning(observed, 300, k);
    for (const bayes::PairPosterior& pair : posterior.pairs) {
      const double real = -r(pair.row, pair.column);
      scores(k, 0) += ((real != 0 ? 1 : 0) - pair.probability) * (pair.probability - 0.1);
      scores(k, 1) += (real - pair.partial_correlation) * pair.partial_correlation;
    }
    for (const bayes::PairDetails& details : posterior.details) {
      const double real =
          -r(posterior.pairs[details.pair].row, posterior.pairs[details.pair].column);
      found.coverage += details.lower <= real && real <= details.upper ? 1 : 0;
      ++found.intervals;
    }
  }
  const auto standardised = [&](int k) {
    return std::abs(scores.col(k).sum()) / std::sqrt(scores.col(k).square().sum());
  };
  return {standardised(0), standardised(1), found.coverage / found.intervals, found.intervals};
}

// Wherever the first variable is high, half of the others' values are missing.
void open_gaps(Sample& sample, RandomStream& draws) {
  for (Index i = 0; i < sample.n(); ++i) {
    for (int j = 1; j < kNodes && sample.rows(i, 0) > 0; ++j) {
      sample.rows(i, j) = draws.below(2) == 0 ? NAN : sample.rows(i, j);
    }
  }
}

// Into 5, 2 and 3 levels. The last variable stays continuous.
void cut_into_items(Sample& sample, RandomStream& /*draws*/) {
  const std::vector<std::vector<double>> cuts = {{-1, -0.2, 0.3, 1.2}, {0.4}, {-0.8, 0.1}};
  for (int j = 0; j < 3; ++j) {
    for (double& value : sample.rows.col(j)) {
      value = std::isnan(value) ? NAN : std::ranges::lower_bound(cuts[j], value) - cuts[j].begin();
    }
  }
  sample.correlation = Correlation::polychoric;
  sample.ordinal = {true, true, true, false};
}

void add_covariate(Sample& sample, RandomStream& draws) {
  sample.covariates = normal_matrix(sample.n(), 1, static_cast<int>(draws.below(1'000'000)));
  sample.rows.colwise() += 0.8 * sample.covariates.col(0);
}

TEST_CASE("the posterior is calibrated on data that are drawn from its prior") {
  std::function<void(Sample&, RandomStream&)> disturb = [](Sample&, RandomStream&) {};
  SUBCASE("complete") {}
  SUBCASE("with gaps that depend on what is observed") {
    disturb = open_gaps;
  }
  SUBCASE("as ordinal items") {
    disturb = cut_into_items;
  }
  SUBCASE("as items with a covariate and gaps") {
    disturb = [](Sample& sample, RandomStream& draws) {
      add_covariate(sample, draws);
      cut_into_items(sample, draws);
      open_gaps(sample, draws);
    };
  }
  const Calibration found = calibration_of(disturb);
  CHECK(found.of_probabilities < 3);
  CHECK(found.of_values < 3);
  REQUIRE(found.intervals > 40);
  CHECK(std::abs(found.coverage - 0.95) < 3 * std::sqrt(0.95 * 0.05 / found.intervals));
}

TEST_CASE("that calibration fails if items are taken for numbers") {
  const Calibration found = calibration_of([](Sample& sample, RandomStream& draws) {
    cut_into_items(sample, draws);
    sample.correlation = Correlation::pearson;
  });
  CHECK(found.of_values > 3);
}

TEST_CASE("a chain keeps no more for many sweeps than for few") {
  const bayes::ObservedRows observed({.rows = normal_matrix(30, kNodes, 1)});
  for (const int sweeps : {8, 400, 401, 3001}) {
    bayes::Chain chain(observed, sweeps, stream(1), false);
    while (!chain.finished()) {
      chain.sweep(nullptr);
    }
    CHECK(chain.draws().count == (sweeps + 1) / 2);
    CHECK(chain.draws().samples.size() == std::min((sweeps + 1) / 2, 200));
  }
}

}  // namespace
}  // namespace eagl::test
