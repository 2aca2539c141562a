// The method `fdr`: the maximum-likelihood estimate whose edges are the significant pairs.
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/inference/sample_tests.hpp"

namespace eagl {

std::unique_ptr<Path> make_fdr_path(const Method& method, PathData& data) {
  FoldMoments& moments = data.only();
  require_data(method, moments.sample());

  const std::size_t p = moments.size();
  auto weights = std::make_shared<PairWeights>();
  weights->matrix.assign(p * p, HUGE_VAL);
  Notes unused;  // a fit gives them when it tests its edges
  for (const PairTest& pair :
       test_sample(moments.sample(), moments.workspace().stop, unused).pairs) {
    if (pair.q <= fdr_level(method)) {
      weights->matrix[pair.row * p + pair.column] = weights->matrix[pair.column * p + pair.row] = 0;
    }
  }

  // A method without a γ is solved at γ = 0.
  return make_sparse_path({.type = "glasso", .tol = method.tol, .weights = std::move(weights)},
                          data);
}

}  // namespace eagl
