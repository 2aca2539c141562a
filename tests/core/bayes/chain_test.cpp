// A chain that learns no prior has a posterior that can be found by other means. The prior here is
// written from docs/bayes.md, and shares no code with the sampler's.
#include "core/bayes/chain.hpp"

#include <doctest/doctest.h>

#include <Eigen/Cholesky>

#include "../draws.hpp"
#include "core/bayes/posterior.hpp"
#include "core/bayes/strong_edges.hpp"

namespace eagl::test {
namespace {

constexpr int kNodes = 4;  // so few that a pair has an edge with the odds 1 / 2
using Square = Eigen::Matrix<double, kNodes, kNodes>;
using Scales = Eigen::Matrix<double, kNodes, 1>;

struct PlainSlab {
  explicit PlainSlab(double degrees)
      : smallest(std::min(0.8 / std::sqrt(degrees), 0.2)),
        log_ratio(std::log(0.75 / smallest) / 7) {}

  double draw(RandomStream& draws) const {
    const double mean = smallest * std::exp(static_cast<double>(draws.below(8)) * log_ratio);
    return (draws.below(2) == 0 ? mean : -mean) * (1 + log_ratio * draws.normal());
  }

  double density(double x) const {
    double sum = 0;
    for (int k = 0; k < 16; ++k) {
      const double mean = (k < 8 ? 1 : -1) * smallest * std::exp(k % 8 * log_ratio);
      sum += std::exp(-std::pow((x / mean - 1) / log_ratio, 2) / 2) / std::abs(mean * log_ratio);
    }
    return sum / 16 / std::sqrt(2 * M_PI);
  }

  double smallest;
  double log_ratio;
};

// With `favour`, the first pair is uniform on (-1, 0) half of the time.
Square unit_precision_from_prior(const PlainSlab& slab, RandomStream& draws, bool favour = false) {
  while (true) {
    Square r = Square::Identity();
    for (int j = 0; j < kNodes; ++j) {
      for (int i = 0; i < j; ++i) {
        r(i, j) = r(j, i) = favour && j == 1 && draws.below(2) == 0 ? -draws.uniform()
                            : draws.below(3) == 0                   ? slab.draw(draws)
                                                                    : 0;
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

// R comes nearly from its prior, and each log d from a wide normal law about its best value given
// R.
TEST_CASE("the sampler agrees with importance sampling on four variables") {
  constexpr int kRowsDrawn = 13;
  constexpr double kDegrees = kRowsDrawn - 1;
  constexpr double kSpread = 0.3;
  RandomStream draws = stream(5);
  const Square correlations{
      {1, 0.8, 0.3, 0}, {0.8, 1, 0.45, 0}, {0.3, 0.45, 1, -0.4}, {0, 0, -0.4, 1}};
  Matrix waves(kRowsDrawn, kNodes);  // centred and orthogonal
  for (int k = 0; k < waves.size(); ++k) {
    const int j = k / kRowsDrawn;
    waves(k) = std::cos(2 * M_PI * (j + 1) * k / kRowsDrawn);
  }
  bayes::ObservedRows observed({.rows = waves * Matrix(correlations.llt().matrixU())});
  observed.units.setOnes();
  const Square s = observed.start.transpose() * observed.start;

  const PlainSlab slab(kDegrees);
  double total = 0;
  double squares = 0;
  std::array<Square, 2> edges = {Square::Zero(), Square::Zero()};  // by their sign
  Square values = Square::Zero();
  Square covariance = Square::Zero();
  for (int draw = 0; draw < 400'000; ++draw) {
    const Square r = unit_precision_from_prior(slab, draws, true);
    const Square form = s.cwiseProduct(r);
    Scales d = Scales::Ones();
    for (int step = 0; step < 3 * kNodes; ++step) {
      const int j = step % kNodes;
      const double m = form.col(j).dot(d) - form(j, j) * d[j];
      d[j] = (std::sqrt(m * m + 4 * form(j, j) * kDegrees) - m) / (2 * form(j, j));
    }
    double weight = r(0, 1) < 0 ? 1 / (1 + 3 / slab.density(r(0, 1))) : 1;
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
    edges[0] += weight * (r.array() > 0).cast<double>().matrix();
    edges[1] += weight * (r.array() < 0).cast<double>().matrix();
    values -= weight * r;
    covariance += weight * factor.solve(Square::Identity()).cwiseQuotient(d * d.transpose());
  }
  REQUIRE(total * total / squares > 10'000);

  const bayes::Posterior posterior = posterior_without_learning(observed, 100'000, 1);
  for (const bayes::PairPosterior& pair : posterior.pairs) {
    const Square& of_its_sign = edges[pair.partial_correlation > 0 ? 1 : 0];
    CHECK(std::abs(pair.probability - of_its_sign(pair.row, pair.column) / total) < 0.02);
    CHECK(std::abs(pair.partial_correlation - values(pair.row, pair.column) / total) < 0.01);
  }
  CHECK(largest_difference(posterior.covariance, covariance / total) < 0.02);
}

TEST_CASE("moving the strong edges again and again leaves the posterior as it is") {
  const Matrix s = 12 * Matrix{{1, 0.9, 0.5}, {0.9, 1, 0.6}, {0.5, 0.6, 1}};
  const auto mean_precision = [&](int repeats) {
    bayes::State state(12, Vector::Ones(3), stream(repeats));
    bayes::ColumnMoves moves(state);
    constexpr int kSweeps = 60'000;
    double sum = 0;
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (int j = 0; j < 3; ++j) {
        moves.visit(j, s, bayes::Scan::plain);
      }
      for (int k = 0; k < repeats; ++k) {
        bayes::move_strong_edges(state, s, k % 2 == 0);
      }
      sum += state.scales.head(2).squaredNorm();
    }
    return sum / kSweeps;
  };
  CHECK(mean_precision(4) / mean_precision(0) == doctest::Approx(1).epsilon(0.015));
}

// If the truth comes from the prior, then the error of a posterior mean is unrelated to that mean,
// and intervals cover as often as they say, also among the selected edges.
struct Calibration {
  double of_probabilities = 0;  // standard errors by which that correlation differs from 0
  double of_values = 0;
  double coverage = 0;
  double intervals = 0;
};

Calibration calibration_of(int sweeps, const std::function<void(Sample&, RandomStream&)>& disturb) {
  constexpr int kSamples = 160;
  constexpr int kRowsDrawn = 100;
  Calibration found;
  Eigen::ArrayXXd scores = Eigen::ArrayXXd::Zero(kSamples, 2);
  RandomStream draws = stream(6);
  for (int k = 0; k < kSamples; ++k) {
    const Square r = unit_precision_from_prior(PlainSlab(kRowsDrawn - 1), draws);
    Sample sample{.rows = rows_with_precision(r, kRowsDrawn, draws)};
    disturb(sample, draws);
    bayes::ObservedRows observed(sample);
    observed.units.setConstant(NAN);  // the flat prior suits any true scales

    const bayes::Posterior posterior = posterior_without_learning(observed, sweeps, k);
    for (const bayes::PairPosterior& pair : posterior.pairs) {
      const double real = -r(pair.row, pair.column);
      scores(k, 0) += ((real * pair.partial_correlation > 0 ? 1 : 0) - pair.probability) *
                      (pair.probability - 0.1);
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
  int sweeps = 600;
  SUBCASE("complete") {}
  SUBCASE("with gaps that depend on what is observed") {
    disturb = open_gaps;
  }
  SUBCASE("as items with a covariate and gaps") {
    sweeps = 2000;  // latent values mix slowly where the truth is nearly singular
    disturb = [](Sample& sample, RandomStream& draws) {
      add_covariate(sample, draws);
      cut_into_items(sample, draws);
      open_gaps(sample, draws);
    };
  }
  const Calibration found = calibration_of(sweeps, disturb);
  INFO(found.coverage, " of ", found.intervals);
  CHECK(found.of_probabilities < 3.5);
  CHECK(found.of_values < 3.5);
  REQUIRE(found.intervals > 25);
  CHECK(std::abs(found.coverage - 0.95) < 3 * std::sqrt(0.95 * 0.05 / found.intervals));
}

TEST_CASE("that calibration fails if items are taken for numbers") {
  const Calibration found = calibration_of(400, [](Sample& sample, RandomStream& draws) {
    cut_into_items(sample, draws);
    sample.correlation = Correlation::pearson;
  });
  CHECK(found.of_values > 3.5);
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
