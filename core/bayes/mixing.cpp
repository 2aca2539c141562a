#include "core/bayes/mixing.hpp"

#include <algorithm>
#include <cmath>

namespace eagl::bayes {

// The autocorrelations are summed in pairs, while those are positive and fall (Geyer 1992).
Mixing mixing_of(const Matrix& draws) {
  const Index length = draws.rows() / 2;
  Matrix halves(length, 2 * draws.cols());
  halves << draws.topRows(length), draws.bottomRows(length);
  const auto total = static_cast<double>(halves.size());
  if (halves.minCoeff() == halves.maxCoeff()) {
    return {1, total};
  }

  const Eigen::RowVectorXd means = halves.colwise().mean();
  halves.rowwise() -= means;
  const auto autocovariance = [&](Index lag) {
    return halves.topRows(length - lag).cwiseProduct(halves.bottomRows(length - lag)).sum() / total;
  };
  const double plain = autocovariance(0);
  const double within = plain * length / (length - 1);
  const double pooled = plain + (means.array() - means.mean()).square().sum() / (means.size() - 1);
  const auto autocorrelation = [&](Index lag) {
    return lag == 0 ? 1 : 1 - (within - autocovariance(lag)) / pooled;
  };

  double time = -1;
  double pair = HUGE_VAL;
  for (Index lag = 0; lag + 1 < length; lag += 2) {
    pair = std::min(pair, autocorrelation(lag) + autocorrelation(lag + 1));
    if (pair <= 0) {
      break;
    }
    time += 2 * pair;
  }
  return {std::sqrt(pooled / within), total / std::max(time, 1.0)};
}

}  // namespace eagl::bayes
