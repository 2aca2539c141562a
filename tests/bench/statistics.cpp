// Times what a simulation does besides solving, on one thread. The yardstick is LAPACK's eigenvalue
// routine on a matrix of the same size.

#include <tbb/global_control.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>

#include "../core/draws.hpp"
#include "core/estimators/local_fdr.hpp"
#include "core/sample/sample.hpp"
#include "core/simulation/metrics.hpp"

namespace {

double least_milliseconds(int repeats, const std::function<void()>& work) {
  double least = INFINITY;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    least = std::min(least, time.count());
  }
  return least;
}

}  // namespace

int main() {
  using namespace eagl;
  using namespace eagl::test;
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);

  std::puts("milliseconds at n = 100, p = 200");
  std::puts("model      rows  covariance  local FDR  metrics  eigenvalues");
  for (int model = 1; model <= 7; ++model) {
    const SparseSymmetric truth = paper_truth(model, 200);
    const Gaussian gaussian(truth);
    const Sample sample{gaussian.draw(100, stream(1))};
    const Matrix ridge = ridge_estimate(truth, 1, 1);
    const SparseSymmetric estimate = sparsify_by_local_fdr(ridge);
    Matrix covariance;
    std::printf(
        "%5d %9.3f %11.3f %10.3f %8.3f %12.3f\n", model,
        least_milliseconds(30, [&] { gaussian.draw(100, stream(1)); }),
        least_milliseconds(30, [&] { compute_covariance(make_fold(sample, 0), covariance); }),
        least_milliseconds(30, [&] { sparsify_by_local_fdr(ridge); }),
        least_milliseconds(30, [&] { evaluate_metrics({estimate}, truth, usual_metrics()); }),
        least_milliseconds(30, [&] { eigenvalues(ridge); }));
  }

  std::printf("model 1 and 500 rows at p = 10,000: %.0f ms\n",
              least_milliseconds(1, [] { Gaussian(paper_truth(1, 10000)).draw(500, stream(1)); }));
  Matrix large = 0.01 * normal_matrix(5000, 5000, 1);
  large.diagonal().setOnes();
  large.diagonal(1).setConstant(0.3);
  std::printf("local FDR at p = 5,000: %.0f ms\n",
              least_milliseconds(1, [&] { sparsify_by_local_fdr(large); }));
}
