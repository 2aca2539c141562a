#include "core/bayes/scale_prior.hpp"

#include "core/bayes/metropolis.hpp"

namespace eagl::bayes {
namespace {

// Of log ω under the flat prior, as if that spread over a range of e¹⁰.
constexpr double kFlatDensity = 0.1;

// The shape is at most this many times n. The pooled variances are then as good as equal.
constexpr double kLargestShape = 20;

// A variable whose unit is further than this from the others' could not be pooled with them, and
// its rate would overflow.
constexpr double kFarthestLogUnit = 50;

}  // namespace

// By rejection from a normal law about the mode, which leaves out the curvature of d^power.
double ScalePosterior::draw(const Peak& at, RandomStream& stream) const {
  while (true) {
    const double d = at.mode + stream.normal() / std::sqrt(squares);
    const double ratio = d / at.mode;
    if (d > 0 && accepts(power * (std::log(ratio) - ratio + 1), stream)) {
      return d;
    }
  }
}

ScalePrior::ScalePrior(const Vector& units) : pooled_(units.size()) {
  Eigen::ArrayXd logs = units.array().log();
  logs -= logs.isNaN().select(0, logs).sum() / std::max<double>((!logs.isNaN()).count(), 1);
  squared_units_ = (logs.abs() < kFarthestLogUnit).select((2 * logs).exp(), NAN);
}

void ScalePrior::choose(int j, double n, double own_squares, double cross, RandomStream& stream) {
  if (std::isnan(squared_units_[j])) {
    return;
  }
  const auto evidence = [&](const ScaleLaw& prior) {
    const ScalePosterior posterior(n, own_squares, prior);
    return posterior.log_integral(cross, posterior.peak(cross));
  };
  const ScaleLaw shared = shared_law(j);
  const double log_ratio = evidence(shared) + shared.shape * std::log(shared.rate) -
                           log_gamma(shared.shape) - evidence({});
  const double odds =
      std::exp(log_ratio) * (1 - shared_.flat_share) / (shared_.flat_share * kFlatDensity);
  pooled_[j] = static_cast<char>(stream.uniform() * (1 + odds) > 1);
}

// The share has a uniform prior, and the mean and the shape are flat in their logarithms.
void ScalePrior::learn(const Vector& scales, RandomStream& stream, double n) {
  double count = 0;
  double sum = 0;
  double sum_of_logs = 0;
  for (Index j = 0; j < scales.size(); ++j) {
    if (pooled_[j] != 0) {
      const double precision = scales[j] * scales[j] / squared_units_[j];
      ++count;
      sum += precision;
      sum_of_logs += std::log(precision);
    }
  }
  const auto candidates = static_cast<double>((!squared_units_.array().isNaN()).count());
  const double flat = stream.gamma(candidates - count + 1);
  shared_.flat_share = flat / (flat + stream.gamma(count + 1));
  if (count < 2) {
    return;
  }

  const double mean = shared_.mean = shared_.shape * sum / stream.gamma(count * shared_.shape);
  const auto log_density = [&](double shape) {
    return shape > 1 && shape < kLargestShape * n
               ? count * (shape * std::log(shape / mean) - log_gamma(shape)) +
                     shape * (sum_of_logs - sum / mean)
               : -HUGE_VAL;
  };
  const double step = 2.5 / std::sqrt(count);  // about twice the posterior's deviation
  shared_.shape = walk_on_logarithm(shared_.shape, step, step, log_density, stream);
}

void ScalePrior::transfer(StateStream& stream) {
  stream.value(shared_);
  stream.values(pooled_);
}

}  // namespace eagl::bayes
