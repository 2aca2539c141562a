#include "core/bayes/latent_rows.hpp"

#include "core/bayes/metropolis.hpp"
#include "core/linalg/dense.hpp"

namespace eagl::bayes {
namespace {

// Each variable counts as measured with an error of this share of its variance. Copies of a column
// then have a posterior, and it stays far enough from the singular matrices for double precision.
constexpr double kMeasurementError = 1e-6;

// ν is flat in its logarithm between these. Above 3 the covariance exists, and 1e5 is Gaussian.
constexpr double kHeaviestTails = 3;
constexpr double kLightestTails = 1e5;
constexpr double kFirstTails = 1000;

// Draws an item's threshold t, between the levels t - 1 and t. Given the latent values it could
// move only as far as the nearest of them. So they move with it: each keeps its relative place in
// its level. The log density of a shift is then a parabola, plus the Jacobian of that stretching.
void draw_threshold(std::size_t t, const ObservedVariable& item, const Vector& means, double scale,
                    std::vector<double>& thresholds, Eigen::Ref<Vector> values,
                    RandomStream& stream) {
  const double below = thresholds[t] - thresholds[t - 1];
  const double above = thresholds[t + 1] - thresholds[t];
  const auto for_each_value = [&](const auto& visit) {  // with the share of the shift that it takes
    for (const int row : item.levels[t - 1]) {
      visit(row, (values[row] - thresholds[t - 1]) / below);
    }
    for (const int row : item.levels[t]) {
      visit(row, (thresholds[t + 1] - values[row]) / above);
    }
  };
  double slope = 0;
  double curvature = 0;
  for_each_value([&](int row, double share) {
    slope += scale * scale * share * (values[row] - means[row]);
    curvature += scale * scale * share * share;
  });

  const auto lower = static_cast<double>(item.levels[t - 1].size());
  const auto upper = static_cast<double>(item.levels[t].size());
  const auto log_density = [&](double shift) {
    return lower * std::log1p(shift / below) + upper * std::log1p(-shift / above) -
           shift * (slope + curvature * shift / 2);
  };

  // The size of a step must not depend on where the threshold is now.
  const std::vector<double>& first = item.thresholds;
  const double step = 2 / std::sqrt(curvature + lower / std::pow(first[t] - first[t - 1], 2) +
                                    upper / std::pow(first[t + 1] - first[t], 2));
  constexpr int kTries = 3;
  double shift = 0;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    const double next = shift + step * stream.normal();
    shift = accepts(log_density(next) - log_density(shift), stream) ? next : shift;
  }
  for_each_value([&](int row, double share) { values[row] += shift * share; });
  thresholds[t] += shift;
}

}  // namespace

LatentRows::LatentRows(const ObservedRows& observed)
    : observed_(observed), values_(observed.start), roots_(Vector::Ones(values_.rows())) {
  for (const ObservedVariable& variable : observed.variables) {
    thresholds_.push_back(variable.thresholds);
  }
  refresh();
}

void LatentRows::remove_means(Eigen::Ref<Vector> weighted) const {
  if (observed_.group_count == 1) {
    weighted -= group_columns_.dot(weighted) * group_columns_;
  } else {
    Vector overlaps = Vector::Zero(observed_.group_count);
    for (Index row = 0; row < weighted.size(); ++row) {
      overlaps[observed_.groups[row]] += group_columns_[row] * weighted[row];
    }
    weighted -= overlaps(observed_.groups).cwiseProduct(group_columns_);
  }
  for (Index k = 0; k < basis_.cols(); ++k) {
    weighted -= basis_.col(k).dot(weighted) * basis_.col(k);
  }
}

void LatentRows::refresh() {
  Vector totals = Vector::Zero(observed_.group_count);
  for (Index row = 0; row < roots_.size(); ++row) {
    totals[observed_.groups[row]] += roots_[row] * roots_[row];
  }
  group_columns_ = roots_.array() / totals(observed_.groups).array().sqrt();

  basis_ = Matrix::Zero(roots_.size(), observed_.regressors.cols());
  for (Index k = 0; k < basis_.cols(); ++k) {
    Vector column = roots_.cwiseProduct(observed_.regressors.col(k));
    remove_means(column);
    basis_.col(k) = column.normalized();
  }
  residuals_ = roots_.asDiagonal() * values_;
  for (Index j = 0; j < residuals_.cols(); ++j) {
    remove_means(residuals_.col(j));
  }
  multiply_out();
}

void LatentRows::multiply_out() {
  cross_product(residuals_, 1, cross_products_);
  for (Index j = 0; j < residuals_.cols(); ++j) {
    double& squares = cross_products_(j, j);
    squares =
        observed_.variables[j].constant ? observed_.degrees : squares * (1 + kMeasurementError);
  }
}

// What the other variables do not predict of j's weighted residuals. Its variance is 1 / d_j².
void LatentRows::set_innovations(const State& state, int j, Vector& out) const {
  out = residuals_.col(j);
  for (const Link& link : state.links[j]) {
    out += link.value * state.scales[link.other] / state.scales[j] * residuals_.col(link.other);
  }
}

// The lowest and the highest threshold stay as they are, and so fix the latent variable's origin
// and unit. An item with two levels has no unit, and is rescaled so that it does not drift away.
void LatentRows::draw_item(int j, const Vector& means, State& state) {
  const ObservedVariable& item = observed_.variables[j];
  std::vector<double>& thresholds = thresholds_[j];
  const double scale = state.scales[j];
  auto values = values_.col(j);
  for (std::size_t level = 0; level < item.levels.size(); ++level) {
    for (const int row : item.levels[level]) {
      const double low = scale * (thresholds[level] - means[row]);
      const double high = scale * (thresholds[level + 1] - means[row]);
      values[row] = means[row] + state.stream.normal_between(low, high) / scale;
    }
  }
  for (std::size_t t = 2; t + 1 < item.levels.size(); ++t) {
    draw_threshold(t, item, means, scale, thresholds, values, state.stream);
  }
  if (item.levels.size() == 2) {
    values = thresholds[1] + scale * (values.array() - thresholds[1]);
    state.scales[j] = 1;
  }
}

// A variable's values less their means given the others are its innovations, plus the error of its
// own regression. That error is drawn first, and the values are then independent.
void LatentRows::draw_values(State& state) {
  Vector errors;
  Vector in_groups(observed_.group_count);
  bool any = false;
  for (int j = 0; j < state.size(); ++j) {
    const ObservedVariable& variable = observed_.variables[j];
    if (!variable.is_latent()) {
      continue;
    }
    any = true;
    const double deviation = 1 / state.scales[j];
    set_innovations(state, j, errors);
    state.stream.fill_normal({in_groups.data(), static_cast<std::size_t>(in_groups.size())});
    errors += deviation * in_groups(observed_.groups).cwiseProduct(group_columns_);
    for (Index k = 0; k < basis_.cols(); ++k) {
      errors += deviation * state.stream.normal() * basis_.col(k);
    }

    const Vector means = values_.col(j) - errors.cwiseQuotient(roots_);
    for (const int row : variable.gaps) {
      values_(row, j) = means[row] + deviation / roots_[row] * state.stream.normal();
    }
    if (variable.is_item()) {
      draw_item(j, means, state);
    }
    residuals_.col(j) = roots_.cwiseProduct(values_.col(j));
    remove_means(residuals_.col(j));
  }
  if (any) {
    multiply_out();
  }
}

// A row's weight depends on its squared distance e'Ωe from its mean. The mean is not drawn: its
// error adds what it is expected to, which is p times the row's leverage. With the weights
// integrated out, ν is drawn, and also a factor on all of Ω, which the weights would hold in place.
void LatentRows::draw_weights(State& state) {
  const auto n = static_cast<double>(roots_.size());
  const double p = state.size();
  Eigen::ArrayXd distances = p * (group_columns_.cwiseAbs2() + basis_.rowwise().squaredNorm());
  Vector innovations;
  for (int j = 0; j < state.size(); ++j) {
    set_innovations(state, j, innovations);
    distances += std::pow(state.scales[j], 2) * innovations.array() * residuals_.col(j).array();
  }
  distances /= roots_.array().square();

  const auto log_density = [&](double tails, double factor) {
    if (!(tails > kHeaviestTails && tails < kLightestTails)) {
      return -HUGE_VAL;
    }
    return n * (log_gamma((tails + p) / 2) - log_gamma(tails / 2) +
                p / 2 * std::log(factor / tails)) -
           (tails + p) / 2 * (1 + factor / tails * distances).log().sum();
  };
  constexpr double kLongStep = 1.5;
  constexpr double kShortStep = 0.3;
  tails_ = walk_on_logarithm(
      std::isinf(tails_) ? kFirstTails : tails_, kLongStep, kShortStep,
      [&](double tails) { return log_density(tails, 1); }, state.stream);
  const double step = std::sqrt((8 / tails_ + 8 / p) / n);  // twice the posterior's deviation
  const double factor = walk_on_logarithm(
      1, step, step, [&](double other) { return log_density(tails_, other); }, state.stream);

  state.scales *= std::sqrt(factor);
  state.scale_prior.rescale(factor);
  for (Index row = 0; row < roots_.size(); ++row) {
    roots_[row] =
        std::sqrt(2 * state.stream.gamma((tails_ + p) / 2) / (tails_ + factor * distances[row]));
  }
  refresh();
}

void LatentRows::transfer(StateStream& stream) {
  for (int j = 0; j < values_.cols(); ++j) {
    if (observed_.variables[j].is_latent()) {
      stream.bytes(values_.col(j).data(), values_.rows() * sizeof(double));
      stream.values(thresholds_[j]);
    }
  }
  stream.array(roots_);
  stream.value(tails_);
}

}  // namespace eagl::bayes
