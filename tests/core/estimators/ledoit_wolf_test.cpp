#include "core/estimators/ledoit_wolf.hpp"

#include <doctest/doctest.h>

#include "../draws.hpp"

namespace eagl::test {
namespace {

TEST_CASE("Ledoit-Wolf shrinkage follows its definition, in any units") {
  for (const int n : {4, 60}) {
    const Matrix rows = Gaussian(paper_truth(1, 8)).draw(n, stream(n));
    const Matrix s = product(rows.transpose(), rows) / n;
    const Matrix target = s.trace() / 8 * Matrix::Identity(8, 8);
    double noise = 0;
    for (int k = 0; k < n; ++k) {
      noise += (product(rows.row(k).transpose(), rows.row(k)) - s).squaredNorm() / n / n;
    }
    const Matrix expected = s + std::min(1.0, noise / (s - target).squaredNorm()) * (target - s);
    for (const double unit : {1e-120, 1.0, 1e120}) {
      CHECK(largest_difference(ledoit_wolf_covariance(rows * unit) / unit / unit, expected) <
            1e-12);
    }
  }
  CHECK(ledoit_wolf_covariance(Matrix{{-2}, {2}})(0, 0) == 4);
}

}  // namespace
}  // namespace eagl::test
