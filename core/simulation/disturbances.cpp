#include "core/simulation/disturbances.hpp"

#include <algorithm>
#include <array>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "core/sample/correlations/margins.hpp"
#include "core/sample/nonparanormal.hpp"

namespace eagl {
namespace {

// Of the answer 0, 1, ... that counts the thresholds below a N(-shift, 1) variable.
double skewness_of_answers(std::span<const double> thresholds, double shift) {
  std::array<double, 3> moments{};
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    const double above = gauss_tail(thresholds[k] + shift);
    for (std::size_t power = 1; power <= moments.size(); ++power) {
      moments[power - 1] += above * (std::pow(k + 1, power) - std::pow(k, power));
    }
  }
  const auto [mean, second, third] = moments;
  return (third - 3 * mean * second + 2 * mean * mean * mean) / std::pow(second - mean * mean, 1.5);
}

// The skewness grows with the shift, which bisection therefore finds.
std::vector<double> skewed_thresholds(int count, double skew) {
  constexpr double kLargestShift = 8;  // beyond any skewness that a study may ask for
  constexpr int kHalvings = 60;
  std::vector<double> thresholds;
  for (int k = 1; k < count; ++k) {
    thresholds.push_back(normal_quantile(static_cast<double>(k) / count));
  }
  double low = 0;
  double high = skew == 0 ? 0 : kLargestShift;
  for (int step = 0; step < kHalvings; ++step) {
    const double middle = (low + high) / 2;
    (skewness_of_answers(thresholds, middle) < std::abs(skew) ? low : high) = middle;
  }
  for (double& threshold : thresholds) {
    threshold += std::copysign(low, skew);
  }
  return thresholds;
}

}  // namespace

void make_heavy_tailed(Matrix& rows, double df, RandomStream stream) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  Vector factors(rows.rows());
  for (double& factor : factors) {
    const double chi_squared = 2 * boost::math::gamma_p_inv(df / 2, stream.uniform(), InDoubles());
    factor = std::sqrt((df - 2) / chi_squared);
  }
  rows.array().colwise() *= factors.array();
}

void contaminate(Matrix& rows, const SparseSymmetric& precision, const Contamination& contamination,
                 RandomStream stream) {
  const std::vector<double> own = diagonal(precision);
  std::vector<bool> replaced(rows.rows());
  for (Index j = 0; j < rows.cols(); ++j) {
    const double deviation = contamination.scale / std::sqrt(own[j]);
    for (Index i = 0; i < rows.rows(); ++i) {
      if (j == 0 || contamination.by_cell) {
        replaced[i] = stream.uniform() < contamination.share;
      }
      const double outlier = deviation * stream.normal();
      rows(i, j) = replaced[i] ? outlier : rows(i, j);
    }
  }
}

void make_autocorrelated(Matrix& rows, double phi, Index length) {
  const double fresh = std::sqrt(1 - phi * phi);
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 1; i < rows.rows(); ++i) {
      rows(i, j) = i % length == 0 ? rows(i, j) : phi * rows(i - 1, j) + fresh * rows(i, j);
    }
  }
}

void add_subject_levels(Matrix& rows, const Matrix& levels, double icc, Index length) {
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      rows(i, j) = std::sqrt(1 - icc) * rows(i, j) + std::sqrt(icc) * levels(i / length, j);
    }
  }
}

// exp(g z - g²/2) has the mean 1, the standard deviation t = √(exp(g²) - 1) and the skewness
// t³ + 3t. A negative t and g mirror it.
void skew_margins(Matrix& rows, std::span<const double> deviations, double skew) {
  const double t = 2 * std::sinh(std::asinh(skew / 2) / 3);
  const double g = std::copysign(std::sqrt(std::log1p(t * t)), t);
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      rows(i, j) = deviations[j] * std::expm1(g * rows(i, j) / deviations[j] - g * g / 2) / t;
    }
  }
}

void cut_into_categories(Matrix& rows, std::span<const double> deviations, int count, double skew) {
  const std::vector<double> thresholds = skewed_thresholds(count, skew);
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      const auto above = std::ranges::lower_bound(thresholds, rows(i, j) / deviations[j]);
      rows(i, j) = static_cast<double>(1 + (above - thresholds.begin()));
    }
  }
}

void remove_values(Matrix& rows, double rate, bool by_first, RandomStream stream) {
  const Index n = rows.rows();
  std::vector<double> chances(n, rate);
  if (by_first) {
    std::vector<double> sorted(rows.data(), rows.data() + n);
    std::sort(sorted.begin(), sorted.end());
    for (Index i = 0; i < n; ++i) {
      const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), rows(i, 0));
      chances[i] *= static_cast<double>((first - sorted.begin()) + (end - sorted.begin())) / n;
    }
  }
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < n; ++i) {
      if (stream.uniform() < chances[i] && (j > 0 || !by_first)) {
        rows(i, j) = NAN;
      }
    }
  }
}

}  // namespace eagl
