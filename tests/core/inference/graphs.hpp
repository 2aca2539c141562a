#pragma once

// Graphs and samples on which the edge tests are tried.

#include <cmath>

#include "../draws.hpp"

namespace eagl::test {

// Each variable has partial correlation 0.24 with the four beside it.
inline SparseSymmetric lattice_graph(int height, int width) {
  const int p = height * width;
  Matrix precision = Matrix::Identity(p, p);
  for (int i = 0; i < p; ++i) {
    if ((i + 1) % width != 0) {
      precision(i, i + 1) = -0.24;
    }
    if (i + width < p) {
      precision(i, i + width) = -0.24;
    }
  }
  return to_sparse(precision);
}

// Each variable is noise plus or minus two earlier ones. These two are then joined by an edge,
// though they may be uncorrelated.
inline SparseSymmetric causal_graph(int p, int seed) {
  RandomStream random = stream(seed);
  Matrix equations = Matrix::Identity(p, p);
  for (int i = 2; i < p; ++i) {
    const std::vector<int> earlier = random.permutation(i);
    for (const int cause : {earlier[0], earlier[1]}) {
      equations(i, cause) = random.below(2) == 0 ? -1 : 1;
    }
  }
  Matrix precision;
  cross_product(equations, 1, precision);
  return to_sparse(precision);
}

// Independent factors, each with its own items, which have this correlation.
inline SparseSymmetric factor_graph(int factors, int items, double correlation = 0.64) {
  const int p = factors * items;
  Matrix precision = Matrix::Identity(p, p);
  for (int first = 0; first < p; first += items) {
    precision.block(first, first, items, items).array() -=
        correlation / (1 + correlation * (items - 1));
  }
  return to_sparse(precision);
}

// Each output is noise plus every input, with weights that are uniform from `least` to `most`.
inline SparseSymmetric driven_graph(int inputs, int outputs, double least, double most, int seed) {
  RandomStream random = stream(seed);
  Matrix equations = Matrix::Identity(inputs + outputs, inputs + outputs);
  for (double& weight : equations.bottomLeftCorner(outputs, inputs).reshaped()) {
    weight = -(least + (most - least) * random.uniform());
  }
  Matrix precision;
  cross_product(equations, 1, precision);
  return to_sparse(precision);
}

// Scales of independent items, each followed by their sum plus noise of variance 4.
inline SparseSymmetric total_score_graph(int scales, int items) {
  const int p = scales * (items + 1);
  Matrix equations = Matrix::Identity(p, p);
  for (int total = items; total < p; total += items + 1) {
    equations.row(total).segment(total - items, items).setConstant(-0.5);
    equations(total, total) = 0.5;
  }
  Matrix precision;
  cross_product(equations, 1, precision);
  return to_sparse(precision);
}

// A share `density` of the pairs have weights of either sign, from 0.4 to 0.8 in size. The diagonal
// makes the least eigenvalue 0.1.
inline SparseSymmetric signed_random_graph(int p, double density, int seed) {
  RandomStream random = stream(seed);
  Matrix precision = Matrix::Zero(p, p);
  for (int j = 0; j < p; ++j) {
    for (int i = 0; i < j; ++i) {
      if (random.uniform() < density) {
        const double size = 0.4 + 0.4 * random.uniform();
        precision(i, j) = precision(j, i) = random.below(2) == 0 ? -size : size;
      }
    }
  }
  precision.diagonal().setConstant(0.1 - eigenvalues(precision)(0));
  return to_sparse(precision);
}

inline Matrix true_partial_correlations(const SparseSymmetric& truth) {
  const Matrix precision = to_dense(truth);
  const Vector scales = precision.diagonal().cwiseSqrt().cwiseInverse();
  return -(scales.asDiagonal() * precision * scales.asDiagonal());
}

// Centres the columns, and regresses random covariates out of them. Whatever effect those had would
// leave with them.
inline Matrix residuals_of(const Matrix& rows, int covariates, RandomStream& random) {
  Matrix all(rows.rows(), covariates + rows.cols());
  random.fill_normal({all.data(), all.data() + covariates * rows.rows()});
  all.rightCols(rows.cols()) = rows;
  all.rowwise() -= all.colwise().mean().eval();
  for (int k = 0; k < covariates; ++k) {
    const Vector unit = all.col(k).normalized();
    for (Index j = k + 1; j < all.cols(); ++j) {
      all.col(j) -= unit.dot(all.col(j)) * unit;
    }
  }
  return all.rightCols(rows.cols());
}

inline Matrix correlations_of(const Matrix& rows) {
  const Matrix centred = rows.rowwise() - rows.colwise().mean();
  const Vector scales = centred.colwise().norm().cwiseInverse();
  Matrix correlations;
  cross_product(centred * scales.asDiagonal(), 1, correlations);
  return correlations;
}

}  // namespace eagl::test
