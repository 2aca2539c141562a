// The estimate of given_neighbours.cpp, as a smooth function of the covariance matrix S. Variable i
// is regressed on its neighbours, which leaves a residual e_i of deviation σ_i. With b_ij the
// coefficient that j has, or would have, in that regression, c_ij = b_ij σ_j / σ_i. Then
//
//   two-sided = cor(e_i, e_j) + c_ij if j is a neighbour of i + c_ji if i is one of j,
//   estimate  = (1 - w_i - w_j) two-sided + w_i c_ij + w_j c_ji.
//
// The neighbours, the weights w, and the share of each variable that the neighbours of another
// leave unexplained are those of the whole sample. Only the entries of S between the two
// neighbourhoods are read, so S need not be positive definite as a whole, and an entry that is
// unknown takes the estimate only from the pairs that depend on it.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "core/inference/jackknife.hpp"
#include "core/inference/pair_estimates.hpp"

namespace eagl {
namespace {

struct StrongPair {
  Index place = 0;
  std::vector<int> variables;  // both neighbourhoods, and then the pair
};

struct FixedNeighbours {
  std::vector<std::vector<int>> of_variable;  // its neighbours, and then the variable itself
  Vector one_sided;                           // w
  Matrix factors;  // (i, j) is w_i over the share of j that the neighbours of i leave
  std::vector<StrongPair> strong;

  void operator()(const Matrix& covariance, Vector& values) const;
};

// The Cholesky factor of S among the variables, in the lower triangle. It is NaN unless that part
// of S is positive definite.
void factor_among(const Matrix& covariance, const std::vector<int>& variables, Matrix& factor) {
  const Index size = std::ssize(variables);
  factor.resize(size, size);
  for (Index b = 0; b < size; ++b) {
    for (Index a = b; a < size; ++a) {
      factor(a, b) = covariance(variables[a], variables[b]);
    }
  }
  const Eigen::LLT<Eigen::Ref<Matrix>> cholesky(factor);
  const int last = variables.back();
  if (cholesky.info() != Eigen::Success ||
      std::pow(factor(size - 1, size - 1), 2) <= kCollinearVariance * covariance(last, last)) {
    factor.fill(NAN);
  }
}

void FixedNeighbours::operator()(const Matrix& covariance, Vector& values) const {
  const int p = static_cast<int>(covariance.rows());

  // With L the factor, the last row of L⁻¹ has the weights of the residual, scaled to variance 1.
  std::vector<Vector> weights(p);
  Matrix factor;
  for (int i = 0; i < p; ++i) {
    factor_among(covariance, of_variable[i], factor);
    weights[i] = factor.triangularView<Eigen::Lower>().transpose().solve(
        Vector::Unit(factor.rows(), factor.rows() - 1));
  }

  // (i, j) is first cov(e_i, j) / σ_i. Sums of its columns then give cor(e_i, e_j).
  Matrix crossed = Matrix::Zero(p, p);
  for (int i = 0; i < p; ++i) {
    for (Index m = 0; m < weights[i].size(); ++m) {
      crossed.col(i) += weights[i](m) * covariance.col(of_variable[i][m]);
    }
  }
  crossed.transposeInPlace();
  for (int j = 1; j < p; ++j) {
    auto column = values.segment(place_of_pair(0, j), j).setZero();
    for (Index m = 0; m < weights[j].size(); ++m) {
      column += weights[j](m) * crossed.col(of_variable[j][m]).head(j);
    }
    column.array() *= 1 - one_sided(j) - one_sided.head(j).array();
  }

  // It now becomes all that c_ij adds to the estimate. The weight of a variable in its own residual
  // is 1 / σ, and that of a neighbour -b / σ.
  const auto deviation = [&](int j) { return 1 / weights[j](weights[j].size() - 1); };
  for (int j = 0; j < p; ++j) {
    crossed.col(j).array() *= factors.col(j).array() * (deviation(j) / covariance(j, j));
  }
  for (int i = 0; i < p; ++i) {
    for (Index m = 0; m + 1 < weights[i].size(); ++m) {
      const int j = of_variable[i][m];
      crossed(i, j) = -weights[i](m) * deviation(j) * (1 - one_sided(j));
    }
  }
  for (int j = 1; j < p; ++j) {
    values.segment(place_of_pair(0, j), j) +=
        crossed.col(j).head(j) + crossed.row(j).head(j).transpose();
  }

  for (const auto& [place, variables] : strong) {
    factor_among(covariance, variables, factor);
    const auto corner = factor.bottomRightCorner<1, 2>();
    values(place) = corner(0) / corner.norm();
  }
}

}  // namespace

PairStatistic neighbours_statistic(const Matrix& correlations, double n,
                                   const std::vector<NodeRegression>& nodes,
                                   const std::atomic<bool>* stop) {
  const int p = static_cast<int>(correlations.rows());
  FixedNeighbours fixed{.one_sided = one_sided_weights(nodes, n, stop), .factors = Matrix(p, p)};
  for (int i = 0; i < p; ++i) {
    fixed.of_variable.push_back(nodes[i].neighbours);
    fixed.of_variable.back().push_back(i);
    fixed.factors.row(i) = (nodes[i].spreads.array() > kCollinearVariance)
                               .select(fixed.one_sided(i) / nodes[i].spreads.array(), NAN);
  }

  Vector values(place_of_pair(0, p));
  fixed(correlations, values);
  each_pair(p, [&](int i, int j, Index pair) {
    if (std::abs(values(pair)) > kStrongCorrelation) {
      std::vector<int> variables = fixed.of_variable[i];
      variables.insert(variables.end(), fixed.of_variable[j].begin(), fixed.of_variable[j].end());
      std::erase_if(variables, [&](int k) { return k == i || k == j; });
      std::ranges::sort(variables);
      variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
      variables.insert(variables.end(), {i, j});
      fixed.strong.push_back({pair, std::move(variables)});
    }
  });
  return fixed;
}

}  // namespace eagl
