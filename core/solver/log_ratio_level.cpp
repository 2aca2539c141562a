#include "core/solver/log_ratio_level.hpp"

#include <cmath>
#include <utility>

#include "core/solver/memory.hpp"
#include "core/solver/solver.hpp"

namespace eagl {
namespace {

// Without edges each step leaves about 2 / p of the error, so these are enough from 4 parts on. The
// result is only a start, or a bound that has a margin.
constexpr int kStepsWithoutEdges = 30;
constexpr double kSettledWithoutEdges = 1e-7;

// S, or the rows that it comes from.
Eigen::Map<const Matrix> stored_values(const CovarianceView& covariance) {
  return {covariance.stored_column(0),
          covariance.is_matrix() ? covariance.size() : covariance.rows(), covariance.size()};
}

}  // namespace

void add_level_shift(const Eigen::Ref<const Matrix>& observed, const Vector& shift,
                     const Vector& direction, Matrix& completed) {
  completed.resize(observed.rows(), observed.cols());
  for (Index j = 0; j < observed.cols(); ++j) {
    completed.col(j) = observed.col(j) + (direction * shift[j] + shift * direction[j]);
  }
}

RowLevel RowLevel::of(const Vector& image, const Vector& direction) {
  const double variance = 1 / image.dot(direction);
  return {image * variance, variance};
}

Vector RowLevel::shift(const Vector& weighted_covariances, const Vector& direction) const {
  return (weights.dot(weighted_covariances) + variance) / 2 * direction - weighted_covariances;
}

Vector product(const CovarianceView& covariance, const Vector& x) {
  const auto values = stored_values(covariance);
  Vector image = values * x;
  if (covariance.is_matrix()) {
    return image;
  }
  return values.transpose() * (image / covariance.rows());
}

RowLevel level_without_edges(const CovarianceView& observed, const Vector& direction,
                             std::span<const EntryPenalty> diagonal) {
  const int p = observed.size();
  const Vector variances = Vector::NullaryExpr(
      p, [&](Index j) { return observed(static_cast<int>(j), static_cast<int>(j)); });
  Vector shift = Vector::Zero(p);
  Vector image(p);
  RowLevel level;
  for (int step = 0; step < kStepsWithoutEdges; ++step) {
    for (int j = 0; j < p; ++j) {
      image[j] = direction[j] * diagonal[j].minimiser(variances[j] + 2 * direction[j] * shift[j]);
    }
    level = RowLevel::of(image, direction);
    const Vector before =
        std::exchange(shift, level.shift(product(observed, level.weights), direction));
    if ((shift - before).cwiseProduct(image).cwiseAbs().maxCoeff() < kSettledWithoutEdges) {
      break;
    }
  }
  return level;
}

Vector CompletedCovariance::lend(const RowLevel& level, Problem& problem) {
  const int p = observed_.size();
  const auto observed = stored_values(observed_);
  if (p > kLargestKept && values_.size() == 0) {
    require_free_memory(8 * static_cast<double>(observed.size()));
  }

  Vector weighted_covariances = product(observed_, level.weights);
  if (observed_.is_matrix()) {
    add_level_shift(observed, level.shift(weighted_covariances, direction_), direction_, values_);
    problem.covariance = CovarianceView::of_matrix(values_.data(), p);
    return weighted_covariances;
  }

  // Each row gets its expected level, and one more row holds the variance that is left.
  const int n = observed_.rows();
  const Vector expected = -(observed * level.weights);
  values_.resize(n + 1, p);
  for (int j = 0; j < p; ++j) {
    values_.col(j).head(n) = std::sqrt(1 + 1.0 / n) * (observed.col(j) + direction_[j] * expected);
    values_(n, j) = std::sqrt((n + 1) * level.variance) * direction_[j];
  }
  problem.covariance = CovarianceView::of_rows(values_.data(), n + 1, p);
  problem.pairs = &pairs_.emplace();
  return weighted_covariances;
}

void complete_as_independent(Matrix& covariance, const Vector& direction) {
  const auto p = static_cast<int>(covariance.cols());
  const CovarianceView observed = CovarianceView::of_matrix(covariance.data(), p);
  const RowLevel level = level_without_edges(observed, direction, std::vector<EntryPenalty>(p));
  add_level_shift(covariance, level.shift(product(observed, level.weights), direction), direction,
                  covariance);
}

}  // namespace eagl
