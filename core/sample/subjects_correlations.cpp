// Ranks are taken within each subject, so each may have increasing transforms of its own. For m
// rows with the correlation sin θ, Kendall's τ has the mean 2θ / π, and Spearman's ρ has the mean
//
//   2/π (a θ + 3 (1 - a) asin(sin θ / 2)),   a = 3 / (m + 1)   (Moran 1948).
//
// The estimate makes the subjects' mean statistic, weighted by m - 1, equal to what is expected.
//
// An ordinal item cuts a normal variable that is the sum of a subject's level and a row's
// deviation. The scores of two items covary by g(ρ) in one row, and by g(β) in two rows of one
// subject, where ρ is the correlation of those sums and β the covariance of the levels. The first
// is the scores' total covariance, and the second is that less their covariance within subjects.
// Then ρ - β is the covariance of the deviations. Mehler's formula gives g(ρ) = Σ_k ρ^k b_k b'_k,
// as in correlations/mehler_series.hpp.
#include "core/sample/subjects_correlations.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>
#include <numbers>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/margins.hpp"
#include "core/sample/correlations/mehler_series.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/moments.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// The sums over some subjects, for each pair i < j, of the weight and of its products with a and
// with π/2 times the statistic.
struct SubjectRankSums {
  Matrix weights;
  Matrix mixes;
  Matrix angles;

  SubjectRankSums(const Sample& sample, const Matrix& rows, std::span<const int> chosen,
                  const std::atomic<bool>* stop)
      : weights(Matrix::Zero(sample.p(), sample.p())), mixes(weights), angles(weights) {
    const bool kendall = sample.correlation == Correlation::kendall;
    for (std::vector<int>& own : rows_by_group(subjects_of(sample.subjects, chosen))) {
      for (int& row : own) {
        row = chosen[row];
      }
      const Matrix values = rows(own, Eigen::indexing::all);
      const Matrix counts = shared_rows(values);
      const Matrix sines =
          kendall ? kendall_correlations(values, stop) : spearman_correlations(values, stop);
      for (Index j = 0; j < sines.cols(); ++j) {
        for (Index i = 0; i < j; ++i) {
          if (const double sine = sines(i, j); !std::isnan(sine)) {
            const double weight = counts(i, j) - 1;
            weights(i, j) += weight;
            mixes(i, j) += kendall ? weight : 3 * weight / (weight + 2);
            angles(i, j) += weight * (kendall ? std::asin(sine) : 3 * std::asin(sine / 2));
          }
        }
      }
    }
  }

  // The mean is concave for θ > 0, so Newton's steps from 0 rise to the root.
  static double correlation(double mix, double angle) {
    constexpr double kLastStep = 1e-7;  // the error after it is of the order of its square
    double theta = std::abs(angle) / (mix + 1.5 * (1 - mix));
    for (double step = 1; mix < 1 && step > kLastStep; theta += step) {
      const double half = std::sin(theta) / 2;
      const double slope =
          mix + 3 * (1 - mix) * std::sqrt((0.25 - half * half) / (1 - half * half));
      step = (std::abs(angle) - mix * theta - 3 * (1 - mix) * std::asin(half)) / slope;
    }
    return std::copysign(std::sin(theta), angle);
  }

  Matrix correlations() const {
    Matrix result = Matrix::Identity(weights.rows(), weights.cols());
    for (Index j = 0; j < result.cols(); ++j) {
      for (Index i = 0; i < j; ++i) {
        const double weight = weights(i, j);
        result(i, j) = result(j, i) =
            weight + 1 < kFewestSharedRows
                ? NAN
                : correlation(mixes(i, j) / weight, angles(i, j) / weight);
      }
    }
    return result;
  }
};

using ScoreSeries = std::array<double, kMehlerTerms>;

constexpr double kLatentBound = 0.999;

// Replaces an item by its centred scores, and returns their b.
ScoreSeries to_item_scores(std::span<double> values) {
  const OrdinalMargin margin = ordinal_margin(*level_sets(values, kMostDeclaredLevels));
  const LevelSets& sets = margin.sets;
  for (int level = 0; level < sets.levels; ++level) {
    for (Index word = 0; word < sets.words; ++word) {
      for (auto bits = sets.bits[level * sets.words + word]; bits != 0; bits &= bits - 1) {
        values[64 * word + std::countr_zero(bits)] = margin.scores[level];
      }
    }
  }

  ScoreSeries series{};
  for (int level = 1; level < sets.levels; ++level) {
    const double z = margin.thresholds[level];
    double latest = (margin.scores[level] - margin.scores[level - 1]) * std::exp(-z * z / 2) *
                    std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    double earlier = 0;
    for (int k = 1; k <= kMehlerTerms; ++k) {
      series[k - 1] += latest / std::sqrt(k);
      earlier = std::exchange(latest, (z * latest - std::sqrt(k - 1) * earlier) / std::sqrt(k));
    }
  }
  return series;
}

// The ρ at which g has this value, by Newton's method within a shrinking bracket. g rises.
double latent_covariance(const ScoreSeries& x, const ScoreSeries& y, double covariance) {
  constexpr double kLastStep = 1e-5;  // the error after it is of the order of its square
  constexpr double kNegligible = 1e-11;
  if (x[1] * y[1] == 0 && x[2] * y[2] == 0) {
    return covariance / (x[0] * y[0]);  // a continuous variable makes g linear
  }
  double low = -kLatentBound;
  double high = kLatentBound;
  double rho = std::clamp(covariance / (x[0] * y[0]), low, high);
  while (high - low > kNegligible) {
    double value = 0;
    double slope = 0;
    double power = 1;
    for (int k = 0; k < kMehlerTerms && std::abs(power) > kNegligible; ++k, power *= rho) {
      value += x[k] * y[k] * power;
      slope += x[k] * y[k] * power * (k + 1);
    }
    const double step = (covariance - value * rho) / slope;
    if (std::abs(step) < kLastStep) {
      return rho + step;
    }
    (value * rho < covariance ? low : high) = rho;
    rho = rho + step > low && rho + step < high ? rho + step : (low + high) / 2;
  }
  return rho;
}

// A covariate counts as one more continuous variable, and is then partialled out.
Matrix two_level_polychoric(const Sample& sample, const Matrix& rows, std::span<const int> training,
                            const std::atomic<bool>* stop) {
  const Index p = sample.p();
  const std::vector<int> subjects = subjects_of(sample.subjects, training);
  Matrix scores(std::ssize(training), p);
  std::vector<ScoreSeries> series(p, ScoreSeries{1});
  Vector first_terms(p);
  for (Index j = 0; j < p; ++j) {
    scores.col(j) = (sample.ordinal[j] ? sample.rows : rows).col(j)(training);
    const std::span<double> values(scores.col(j).data(), training.size());
    if (sample.ordinal[j]) {
      series[j] = to_item_scores(values);
    } else {
      to_standard_scores(values);
    }
    first_terms[j] = series[j][0];
  }
  const Matrix total = mean_products(scores, shared_rows(scores));
  spread_within_subjects(scores, subjects);
  const Matrix counts = shared_rows(scores, subjects);
  const Matrix within = mean_products(scores, counts);

  Matrix latent = Matrix::Zero(p, p);
  for (Index j = 0; j < p; ++j) {
    throw_if_stopped(stop);
    for (Index i = 0; i <= j; ++i) {
      if (within(i, i) > 0 && within(j, j) > 0) {
        const double same_row = i == j ? 1 : latent_covariance(series[i], series[j], total(i, j));
        latent(i, j) = latent(j, i) =
            same_row - latent_covariance(series[i], series[j], total(i, j) - within(i, j));
      }
    }
  }

  if (sample.covariates.size() > 0) {
    const Matrix basis = design_basis(sample, training);
    const Vector values = (!scores.array().isNaN()).cast<double>().colwise().sum();
    const Vector factors =
        std::sqrt(scores.rows()) * values.cwiseProduct(first_terms).cwiseInverse();
    Matrix explained;
    cross_product(
        product(basis.transpose(), scores.array().isNaN().select(0, scores)) * factors.asDiagonal(),
        1, explained);
    latent -= explained;
  }

  const Vector deviations = latent.diagonal().cwiseSqrt();
  const Eigen::ArrayXXd ratios = latent.array() / (deviations * deviations.transpose()).array();
  Matrix correlations = (counts.array() >= kFewestSharedRows && ratios.isFinite())
                            .select(ratios.max(-kLatentBound).min(kLatentBound), NAN);
  correlations.diagonal().setOnes();
  return correlations;
}

}  // namespace

Matrix correlations_within_subjects(const Sample& sample, const Matrix& rows,
                                    std::span<const int> training, const std::atomic<bool>* stop) {
  return sample.correlation == Correlation::polychoric
             ? two_level_polychoric(sample, rows, training, stop)
             : SubjectRankSums(sample, rows, training, stop).correlations();
}

// The slopes of the covariates stay those of all the rows. To first order, the correlations of the
// residuals do not depend on them.
LeftOut leave_subjects_out(const Sample& sample, std::span<const int> groups,
                           const std::atomic<bool>* stop) {
  const std::vector<int> all = sample.all_rows();
  const auto rows = std::make_shared<const Matrix>(
      sample.covariates.size() > 0 ? adjusted_rows(sample, all) : sample.rows);
  if (sample.correlation == Correlation::polychoric) {
    return {two_level_polychoric(sample, *rows, all, stop),
            [&sample, rows, all, stop, of_row = std::vector(groups.begin(), groups.end())](
                int group, Matrix& covariance) {
              std::vector<int> others = all;
              std::erase_if(others, [&](int row) { return of_row[row] == group; });
              covariance = two_level_polychoric(sample, *rows, others, stop);
            }};
  }

  const auto whole = std::make_shared<const SubjectRankSums>(sample, *rows, all, stop);
  return {whole->correlations(), [&sample, rows, whole, stop, members = rows_by_group(groups)](
                                     int group, Matrix& covariance) {
            SubjectRankSums sums(sample, *rows, members[group], stop);
            sums.weights = whole->weights - sums.weights;
            sums.mixes = whole->mixes - sums.mixes;
            sums.angles = whole->angles - sums.angles;
            covariance = sums.correlations();
          }};
}

}  // namespace eagl
