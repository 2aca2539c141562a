// Let e_i be the residual of variable i on its neighbours, and σ_i its deviation. A pair has three
// estimates of its partial correlation ρ:
//
//   b_ij + b_ji + cor(e_i, e_j)   b_ij is σ_j / σ_i times the coefficient of j in the regression of
//                                 i, or 0 for no neighbour (Liu 2013). It is right if either
//                                 neighbourhood is complete, and has variance 1 / n at ρ = 0.
//   c_ij, and likewise c_ji       as b_ij, but with j added to the neighbours. It needs those of i
//   to
//                                 be complete, and has variance (1 - a_ij) / n, where a_ij is the
//                                 share of var(j | neighbours of i) that the other variables
//                                 explain.
//
// The first is moved part of the way, w, to each of the others. At ρ = 0 the two moves have
// variances a_ij / n and a_ji / n and covariance a_ij a_ji / n, and each is uncorrelated with its
// end, so n times the variance of the sum is  1 - w (2 - w) (a_ij + a_ji) + 2 w² a_ij a_ji.

#include <algorithm>
#include <cmath>

#include "core/inference/pair_estimates.hpp"
#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

// w. More finds more edges at hubs, and more false ones where the pilot misses neighbours.
constexpr double kOneSidedWeight = 0.3;

// The sum is right to first order only, and can pass 1. Above this size it gives way to the sample
// partial correlation given both neighbourhoods, which costs a factorisation.
constexpr double kStrongCorrelation = 0.5;

// The candidates that are no linear function of earlier ones, and the upper triangular U that
// makes them orthonormal: U'RU = I.
struct OrthonormalBasis {
  std::vector<int> variables;
  Matrix transform;
};

OrthonormalBasis orthonormalise(const Matrix& correlations, const std::vector<int>& candidates) {
  std::vector<int> variables;
  Matrix u = Matrix::Zero(std::ssize(candidates), std::ssize(candidates));
  Vector column(u.rows());
  Vector projection(u.rows());
  for (const int candidate : candidates) {
    const Index k = std::ssize(variables);
    for (Index m = 0; m < k; ++m) {
      column(m) = correlations(variables[m], candidate);
      projection(m) = u.col(m).head(m + 1).dot(column.head(m + 1));
    }
    const double rest = 1 - projection.head(k).squaredNorm();
    if (rest > kCollinearVariance) {
      for (Index m = 0; m < k; ++m) {
        u.col(k).head(m + 1) -= projection(m) * u.col(m).head(m + 1);
      }
      u(k, k) = 1;
      u.col(k) /= std::sqrt(rest);
      variables.push_back(candidate);
    }
  }
  return {.variables = variables,
          .transform = u.topLeftCorner(std::ssize(variables), std::ssize(variables))};
}

// The regression of variable i. The vectors of length p have an entry for each j.
struct NodeRegression {
  std::vector<int> neighbours;
  Vector coefficients;  // of the neighbours
  double variance = 0;  // σ_i²
  Vector covariances;   // cov(e_i, j)
  Vector slopes;        // the coefficient of j, once it is added to the neighbours
  Vector spreads;       // var(j | the neighbours other than j)
  std::vector<bool> is_neighbour;
};

NodeRegression regress_on_neighbours(const Matrix& correlations, Index i,
                                     const std::vector<int>& candidates) {
  const auto [neighbours, u] = orthonormalise(correlations, candidates);
  const Matrix loadings = product(correlations(Eigen::indexing::all, neighbours), u);
  const Vector own = loadings.row(i);

  NodeRegression node{.neighbours = neighbours,
                      .coefficients = u * own,
                      .variance = 1 - own.squaredNorm(),
                      .covariances = correlations.col(i) - loadings * own,
                      .spreads = 1 - loadings.rowwise().squaredNorm().array(),
                      .is_neighbour = std::vector<bool>(correlations.rows())};
  node.slopes = node.covariances.cwiseQuotient(node.spreads);
  for (Index k = 0; k < std::ssize(neighbours); ++k) {
    node.slopes(neighbours[k]) = node.coefficients(k);
    node.spreads(neighbours[k]) = 1 / u.row(k).squaredNorm();
    node.is_neighbour[neighbours[k]] = true;
  }
  return node;
}

PairEstimate estimate_given_union(const Matrix& correlations, double n,
                                  const std::vector<NodeRegression>& nodes, int i, int j) {
  std::vector<int> given = nodes[i].neighbours;
  given.insert(given.end(), nodes[j].neighbours.begin(), nodes[j].neighbours.end());
  std::erase_if(given, [&](int k) { return k == i || k == j; });
  const auto [variables, u] = orthonormalise(correlations, given);

  const Vector first = u.transpose() * Vector(correlations.col(i)(variables));
  const Vector second = u.transpose() * Vector(correlations.col(j)(variables));
  const double first_rest = 1 - first.squaredNorm();
  const double second_rest = 1 - second.squaredNorm();
  if (std::min(first_rest, second_rest) <= kCollinearVariance) {
    return {};
  }
  return {.r = (correlations(i, j) - first.dot(second)) / std::sqrt(first_rest * second_rest),
          .df = n - 2 - static_cast<double>(variables.size())};
}

PairEstimate combine_regressions(const std::vector<NodeRegression>& nodes, double n, int i, int j) {
  const NodeRegression& first = nodes[i];
  const NodeRegression& second = nodes[j];
  if (std::min({first.variance, second.variance, first.spreads(j), second.spreads(i)}) <=
      kCollinearVariance) {
    return {};
  }

  double covariance = second.covariances(i);
  Index given = std::ssize(second.neighbours) - (second.is_neighbour[i] ? 1 : 0);
  for (Index k = 0; k < std::ssize(first.neighbours); ++k) {
    const int neighbour = first.neighbours[k];
    covariance -= first.coefficients(k) * second.covariances(neighbour);
    given += neighbour != j && !second.is_neighbour[neighbour] ? 1 : 0;
  }

  const double ratio = std::sqrt(second.variance / first.variance);
  const double c_ij = first.slopes(j) * ratio;
  const double c_ji = second.slopes(i) / ratio;
  const double two_sided = (first.is_neighbour[j] ? c_ij : 0) +
                           (second.is_neighbour[i] ? c_ji : 0) +
                           covariance / (first.variance * ratio);

  // If i is a neighbour of j, σ_j² is short of the variance given the others by the factor 1 - ρ².
  const double unexplained = 1 - std::min(two_sided * two_sided, 0.9);
  const auto share = [&](const NodeRegression& node, int other, double spread) {
    return std::max(0.0, 1 - node.variance / (node.is_neighbour[other] ? unexplained : 1) / spread);
  };
  const double a_ij = share(second, i, first.spreads(j));
  const double a_ji = share(first, j, second.spreads(i));

  constexpr double w = kOneSidedWeight;
  return {.r = two_sided + w * (c_ij + c_ji - 2 * two_sided),
          .df = n - 2 - static_cast<double>(given),
          .variance = 1 - w * (2 - w) * (a_ij + a_ji) + 2 * w * w * a_ij * a_ji};
}

}  // namespace

std::vector<PairEstimate> estimate_given_neighbours(const Matrix& correlations, double n,
                                                    const Neighbourhoods& neighbourhoods,
                                                    const std::atomic<bool>* stop) {
  const std::size_t p = correlations.rows();
  const bool parallel = p >= 100;
  std::vector<NodeRegression> nodes(p);
  for_each_index(p, parallel, [&](Index i) {
    throw_if_stopped(stop);
    nodes[i] = regress_on_neighbours(correlations, i, neighbourhoods[i]);
  });

  std::vector<PairEstimate> estimates(p * (p - 1) / 2);
  for_each_index(p, parallel, [&](int j) {
    throw_if_stopped(stop);
    for (int i = 0; i < j; ++i) {
      const PairEstimate sum = combine_regressions(nodes, n, i, j);
      estimates[static_cast<std::size_t>(j) * (j - 1) / 2 + i] =
          std::abs(sum.r) > kStrongCorrelation ? estimate_given_union(correlations, n, nodes, i, j)
                                               : sum;
    }
  });
  return estimates;
}

}  // namespace eagl
