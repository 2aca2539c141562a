#include "core/estimators/local_fdr.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <limits>

#include "core/estimators/order_statistics.hpp"

namespace eagl {
namespace {

constexpr double fdr_limit = 0.1;
constexpr double least_kappa = 3;  // the uniform law
constexpr double greatest_kappa = 1e9;
constexpr double least_p_value = std::numeric_limits<double>::epsilon();

using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

// The law of |r| when r is a null correlation with κ degrees of freedom: r² ~ Beta(½, (κ - 1) / 2).
struct NullLaw {
  double kappa = least_kappa;

  double cdf(double x) const { return boost::math::ibeta(0.5, (kappa - 1) / 2, x * x, Policy()); }
  double p_value(double x) const { return std::max(1 - cdf(x), least_p_value); }

  // The density is (1 - x²)^((κ - 3) / 2) over this.
  double normaliser() const { return boost::math::beta(0.5, (kappa - 1) / 2, Policy()) / 2; }

  // The cdf is concave, so Newton's method climbs to the quantile from any x below it.
  double quantile(double probability, double x) const {
    const double scale = normaliser();
    for (int iteration = 0; iteration < 50; ++iteration) {
      const double step = (probability - cdf(x)) * scale / std::pow(1 - x * x, (kappa - 3) / 2);
      x += step;
      if (step <= 1e-5 * x) {
        break;
      }
    }
    return x;
  }
};

// Correlations are null with probability `share`, which is η₀.
struct Mixture {
  NullLaw null;
  double share = 1;
};

// The null law with a given interquartile range, which makes half of that range the median of |r|.
NullLaw null_with_spread(double interquartile_range) {
  const auto excess = [&](double log_kappa) {
    return NullLaw{std::exp(log_kappa)}.cdf(interquartile_range / 2) - 0.5;
  };
  const double low = std::log(least_kappa);
  const double high = std::log(greatest_kappa);
  const double at_low = excess(low);
  const double at_high = excess(high);
  if (at_low >= 0 || at_high <= 0) {
    return {at_low >= 0 ? least_kappa : greatest_kappa};
  }
  std::uintmax_t iterations = 100;
  const auto bracket =
      boost::math::tools::toms748_solve(excess, low, high, at_low, at_high,
                                        boost::math::tools::eps_tolerance<double>(36), iterations);
  return {std::exp(bracket.second)};
}

// Storey's estimates #{p ≥ λ} / N(1 - λ) at λ = 0, 0.05, ..., 0.9, and their first decile.
double rough_null_share(OrderStatistics& magnitudes, const NullLaw& null) {
  std::array<double, 19> estimates{};
  estimates[0] = 1;
  double limit = 0;
  for (int k = 18; k > 0; --k) {
    const double mass = 1 - 0.05 * k;
    limit = null.quantile(mass, limit);
    estimates[k] = std::min(1.0, magnitudes.count_up_to(limit) / (mass * magnitudes.size()));
  }
  std::sort(estimates.begin(), estimates.end());
  return std::lerp(estimates[1], estimates[2], 0.8);
}

// Lowers the cut-off by tenths while that lowers the false non-discovery rate, the estimated share
// of non-null values below it.
double censoring_point(OrderStatistics& magnitudes, const Mixture& rough) {
  const auto rate = [&](double x) {
    const double observed = 1.0 * magnitudes.count_below(x) / magnitudes.size();
    return observed > 0 ? std::max(0.0, 1 - rough.share * rough.null.cdf(x) / observed) : 0;
  };
  double cutoff = magnitudes.quantile(std::min(rough.share, 0.99));
  while (rate(0.9 * cutoff) < rate(cutoff)) {
    cutoff *= 0.9;
  }
  return cutoff;
}

// The mean of log(1 - x²), with one logarithm for a run of values.
double mean_log_complement(std::span<const double> values) {
  constexpr std::size_t run = 16;  // 16 factors of at least 2⁻⁵³ do not underflow
  double sum = 0;
  for (std::size_t first = 0; first < values.size(); first += run) {
    double factors = 1;
    for (const double x : values.subspan(first, std::min(run, values.size() - first))) {
      factors *= 1 - x * x;
    }
    sum += std::log(factors);
  }
  return sum / values.size();
}

// Maximum likelihood for the values up to the cut-off, which are all taken to be null.
Mixture censored_fit(OrderStatistics& magnitudes, double cutoff) {
  const std::int64_t count = magnitudes.count_up_to(cutoff);
  const double observed = 1.0 * count / magnitudes.size();
  if (cutoff * cutoff < std::numeric_limits<double>::min()) {
    return {{greatest_kappa}, observed};
  }

  const double statistic = mean_log_complement(magnitudes.smallest(count));
  const auto loss = [&](double log_kappa) {
    const NullLaw null{std::exp(log_kappa)};
    return std::log(null.normaliser() * null.cdf(cutoff)) - (null.kappa - 3) / 2 * statistic;
  };
  const auto best = boost::math::tools::brent_find_minima(loss, std::log(least_kappa),
                                                          std::log(greatest_kappa), 24);
  const NullLaw null{std::exp(best.first)};
  return {null, std::min(1.0, observed / null.cdf(cutoff))};
}

// The Grenander density f is the slope of the least concave majorant of the p-values' distribution
// function F. So η₀ / f is under the limit exactly to the left of the p that maximises the gain
// F(p) - p η₀ / limit. Branch and bound finds that p from a few of the p-values.
class GrenanderKnot {
 public:
  GrenanderKnot(OrderStatistics& magnitudes, const Mixture& mixture)
      : magnitudes_(magnitudes), mixture_(mixture) {}

  // Entries are kept if their magnitude is above this.
  double threshold() {
    // P-values that round to zero are all tied, and count as lying left of their own knot.
    std::int64_t zeros = 0;
    for (std::int64_t step = std::bit_floor<std::uint64_t>(size()); step > 0; step /= 2) {
      if (zeros + step <= size() && point(zeros + step).p == least_p_value) {
        zeros += step;
      }
    }

    const Point first = visit(std::max<std::int64_t>(zeros, 1));
    search(first, visit(size()));
    if (best_rank_ == 0) {
      return 1;
    }
    const double knot = magnitudes_.at(size() - best_rank_);
    return best_rank_ == zeros ? std::nextafter(knot, 0.0) : knot;
  }

 private:
  struct Point {
    std::int64_t rank = 0;  // of the p-value, from 1
    double p = 0;
  };

  std::int64_t size() const { return magnitudes_.size(); }

  Point point(std::int64_t rank) {
    return {rank, mixture_.null.p_value(magnitudes_.at(size() - rank))};
  }

  // The gain at `right` if its p-value were that of `left`. It bounds the gain between the two.
  // The null share confines F to the corridor η₀p ≤ F ≤ 1 - η₀(1 - p).
  double gain(const Point& left, const Point& right) const {
    const double floor = mixture_.share * right.p;
    const double height =
        std::clamp(1.0 * right.rank / size(), floor, floor + (1 - mixture_.share));
    return height - left.p * mixture_.share / fdr_limit;
  }

  Point visit(std::int64_t rank) {
    const Point here = point(rank);
    if (gain(here, here) > best_gain_) {
      best_gain_ = gain(here, here);
      best_rank_ = rank;
    }
    return here;
  }

  void search(const Point& left, const Point& right) {
    if (right.rank - left.rank < 2 || gain(left, right) <= best_gain_) {
      return;
    }
    const Point middle = visit((left.rank + right.rank) / 2);
    if (gain(left, middle) >= gain(middle, right)) {
      search(left, middle);
      search(middle, right);
    } else {
      search(middle, right);
      search(left, middle);
    }
  }

  OrderStatistics& magnitudes_;
  Mixture mixture_;
  double best_gain_ = 0;
  std::int64_t best_rank_ = 0;
};

// The magnitude above which a correlation is kept. Replaces the correlations by their magnitudes.
double discovery_threshold(std::span<double> correlations) {
  Mixture rough;
  {
    OrderStatistics signed_values(correlations);
    rough.null = null_with_spread(signed_values.quantile(0.75) - signed_values.quantile(0.25));
  }
  for (double& value : correlations) {
    value = std::abs(value);
  }

  OrderStatistics magnitudes(correlations);
  rough.share = rough_null_share(magnitudes, rough.null);
  const Mixture fitted = censored_fit(magnitudes, censoring_point(magnitudes, rough));
  return GrenanderKnot(magnitudes, fitted).threshold();
}

}  // namespace

SparseSymmetric sparsify_by_local_fdr(const Matrix& precision) {
  const int p = static_cast<int>(precision.cols());
  const Vector scales = precision.diagonal().cwiseSqrt().cwiseInverse();
  const auto start = [](Index column) { return column * (column - 1) / 2; };

  // Partial correlations up to their sign, which the method does not depend on.
  constexpr double largest = 1 - std::numeric_limits<double>::epsilon();
  Vector correlations(start(p));
  for (int column = 1; column < p; ++column) {
    correlations.segment(start(column), column) =
        (precision.col(column).head(column).cwiseProduct(scales.head(column)) * scales(column))
            .cwiseMin(largest)
            .cwiseMax(-largest);
  }
  const bool testable = p > 1 && std::isfinite(correlations.sum());
  const double threshold =
      testable ? discovery_threshold({correlations.data(), correlations.data() + start(p)}) : 1;

  SparseSymmetric sparse{p, {}};
  for (int column = 0; column < p; ++column) {
    const double* magnitudes = correlations.data() + start(column);
    for (int row = 0; row < column; ++row) {
      if (magnitudes[row] > threshold) {
        sparse.entries.push_back({row, column, precision(row, column)});
      }
    }
    sparse.entries.push_back({column, column, precision(column, column)});
  }
  return sparse;
}

}  // namespace eagl
