#include "core/inference/node_regression.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/dense.hpp"

namespace eagl {
namespace {

// Gram-Schmidt on variables: the upper triangular U has U'RU = I, where R is their correlations.
class OrthonormalBasis {
 public:
  OrthonormalBasis(const Matrix& correlations, const std::vector<int>& candidates)
      : correlations_(correlations),
        u_(Matrix::Zero(std::ssize(candidates), std::ssize(candidates))) {
    for (const int candidate : candidates) {
      add(candidate);
    }
  }

  Index size() const { return std::ssize(variables_); }
  const std::vector<int>& variables() const { return variables_; }
  auto transform() const { return u_.topLeftCorner(size(), size()); }

  // The covariances of a variable with the basis.
  Vector loadings(int variable) const {
    Vector values = correlations_.col(variable)(variables_);
    for (Index m = size() - 1; m >= 0; --m) {
      values(m) = u_.col(m).head(m + 1).dot(values.head(m + 1));
    }
    return values;
  }

  // False, and nothing changes, if the variable is a linear function of those in the basis.
  bool add(int variable) {
    const Index k = size();
    const Vector known = loadings(variable);
    const double rest = 1 - known.squaredNorm();
    if (rest <= kCollinearVariance) {
      return false;
    }
    if (k == u_.cols()) {
      u_.conservativeResizeLike(Matrix::Zero(k + 1, k + 1));
    }
    for (Index m = 0; m < k; ++m) {
      u_.col(k).head(m + 1) -= known(m) * u_.col(m).head(m + 1);
    }
    u_(k, k) = 1;
    u_.col(k) /= std::sqrt(rest);
    variables_.push_back(variable);
    return true;
  }

 private:
  const Matrix& correlations_;
  std::vector<int> variables_;
  Matrix u_;
};

}  // namespace

NodeRegression regress_on_neighbours(const Matrix& correlations, int i,
                                     const std::vector<int>& candidates, Index limit,
                                     double least_share) {
  OrthonormalBasis basis(correlations, candidates);
  const Matrix loadings =
      product(correlations(Eigen::indexing::all, basis.variables()), basis.transform());
  NodeRegression node{.covariances = correlations.col(i),
                      .spreads = Vector::Ones(correlations.rows()),
                      .is_neighbour = std::vector<char>(correlations.rows())};
  const auto remove = [&](const auto& loading) {
    node.covariances -= loading(i) * loading;
    node.spreads -= loading.cwiseAbs2();
  };
  for (const auto& loading : loadings.colwise()) {
    remove(loading);
  }

  while (basis.size() < limit && node.spreads(i) > kCollinearVariance) {
    Vector gains = (node.spreads.array() > kCollinearVariance)
                       .select(node.covariances.cwiseAbs2().cwiseQuotient(node.spreads), 0);
    gains(i) = 0;
    int best = 0;
    if (gains.maxCoeff(&best) <= least_share * node.spreads(i) || !basis.add(best)) {
      break;
    }
    Vector loading = Vector::Zero(correlations.rows());
    for (Index m = 0; m < basis.size(); ++m) {
      loading += basis.transform()(m, basis.size() - 1) * correlations.col(basis.variables()[m]);
    }
    remove(loading);
  }

  node.neighbours = basis.variables();
  node.coefficients = basis.transform() * basis.loadings(i);
  node.variance = node.spreads(i);
  node.slopes = node.covariances.cwiseQuotient(node.spreads);
  for (Index m = 0; m < basis.size(); ++m) {
    node.slopes(node.neighbours[m]) = node.coefficients(m);
    node.spreads(node.neighbours[m]) = 1 / basis.transform().row(m).squaredNorm();
    node.is_neighbour[node.neighbours[m]] = 1;
  }
  return node;
}

ConditionalCorrelation correlation_given(const Matrix& correlations, int i, int j,
                                         const std::vector<int>& given) {
  const OrthonormalBasis basis(correlations, given);
  const Vector first = basis.loadings(i);
  const Vector second = basis.loadings(j);
  const double first_rest = 1 - first.squaredNorm();
  const double second_rest = 1 - second.squaredNorm();
  return {.r = std::min(first_rest, second_rest) > kCollinearVariance
                   ? (correlations(i, j) - first.dot(second)) / std::sqrt(first_rest * second_rest)
                   : std::numeric_limits<double>::quiet_NaN(),
          .rank = basis.size()};
}

}  // namespace eagl
