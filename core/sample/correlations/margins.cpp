#include "core/sample/correlations/margins.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace eagl {

OrdinalMargin ordinal_margin(LevelSets sets) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const auto density = [](double x) {
    return std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi);
  };

  OrdinalMargin margin{.sets = std::move(sets)};
  const int levels = margin.sets.levels;
  const auto& counts = margin.sets.counts;
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  auto& thresholds = margin.thresholds;
  margin.shares.resize(levels);
  margin.scores.resize(levels);
  thresholds.assign(levels + 1, kOuterThreshold);
  thresholds[0] = -kOuterThreshold;

  double below = 0;
  double variance = 0;
  for (int a = 0; a < levels; ++a) {
    below += counts[a];
    if (below < total) {
      thresholds[a + 1] =
          -std::numbers::sqrt2 * boost::math::erfc_inv(2 * below / total, InDouble());
    }
    margin.shares[a] = counts[a] / total;
    margin.scores[a] = (density(thresholds[a]) - density(thresholds[a + 1])) / margin.shares[a];
    variance += margin.shares[a] * margin.scores[a] * margin.scores[a];
  }
  for (int a = 0; levels > 1 && a < levels; ++a) {
    margin.scores[a] /= variance;
  }
  return margin;
}

void to_standard_scores(std::span<double> values) {
  Eigen::Map<Eigen::ArrayXd> x(values.data(), std::ssize(values));
  const double count = x.size() - x.isNaN().count();
  if (count == 0) {
    return;
  }

  const double least = x.minCoeff<Eigen::PropagateNumbers>();
  const double most = x.maxCoeff<Eigen::PropagateNumbers>();
  if (least == most) {
    x *= 0;
    return;
  }

  // Within [-1, 1] no square overflows.
  x /= std::max(-least, most);
  x -= x.isNaN().select(0, x).sum() / count;
  x /= std::sqrt(x.isNaN().select(0, x.square()).sum() / count);
}

}  // namespace eagl
