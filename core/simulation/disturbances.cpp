#include "core/simulation/disturbances.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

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

}  // namespace eagl
