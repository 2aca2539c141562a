// The method `fdr`: the maximum-likelihood estimate whose edges are the significant pairs.
#include <cmath>

#include "core/estimators/fold_moments.hpp"
#include "core/estimators/path.hpp"
#include "core/inference/sample_tests.hpp"

namespace eagl {

std::unique_ptr<Path> make_fdr_path(const Method& method, FoldMoments& moments) {
  require_testable(method, moments.sample());

  const std::size_t p = moments.size();
  auto weights = std::make_shared<PairWeights>();
  weights->matrix.assign(p * p, HUGE_VAL);
  for (const PairTest& pair : test_sample(moments.sample(), moments.workspace().stop).pairs) {
    if (pair.q <= fdr_level(method)) {
      weights->matrix[pair.row * p + pair.column] = weights->matrix[pair.column * p + pair.row] = 0;
    }
  }

  // A method without a γ is solved at γ = 0.
  return make_sparse_path({.type = "glasso", .tol = method.tol, .weights = std::move(weights)},
                          moments);
}

}  // namespace eagl
