// Let e_i be the residual of variable i on its neighbours. A pair has three estimates of its
// partial correlation ρ:
//
//   c_ij, and likewise c_ji   the coefficient of j in the regression of i, times σ_j / σ_i, the
//   ratio
//                             of residual deviations, once each is a neighbour of the other. It
//                             needs all neighbours of i, and at ρ = 0 has variance (1 - a_ij) / n,
//                             where a_ij is the share of var(j | neighbours of i) that those of j
//                             explain.
//   the two-sided estimate    cor(e_i, e_j), plus c_ij if j is a neighbour of i, plus c_ji if i is
//   one
//                             of j (Liu 2013). It needs either neighbourhood, and has variance 1 /
//                             n.
//
// The two-sided estimate is moved the part w_i of the way to c_ij, and w_j of the way to c_ji. The
// whole moves have variances a_ij / n and a_ji / n and covariance a_ij a_ji / n, and each is
// uncorrelated with its end. So n times the variance of the result is
//
//   1 - w_i (2 - w_i) a_ij - w_j (2 - w_j) a_ji + 2 w_i w_j a_ij a_ji.

#include <algorithm>
#include <cmath>

#include "core/inference/node_regression.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

// The largest w. More finds more edges at hubs, and more false ones where neighbours are missed.
constexpr double kOneSidedWeight = 0.4;

struct OneSided {
  double move = 0;   // c_ij less the two-sided estimate
  double share = 0;  // a_ij
};

struct ThreeEstimates {
  PairEstimate two_sided;
  OneSided first;
  OneSided second;
};

ThreeEstimates estimate_three_ways(const std::vector<NodeRegression>& nodes, double n, int i,
                                   int j) {
  const NodeRegression& first = nodes[i];
  const NodeRegression& second = nodes[j];
  const bool first_has = first.is_neighbour[j] != 0;
  const bool second_has = second.is_neighbour[i] != 0;
  if (std::min(first.spreads(j), second.spreads(i)) <= kCollinearVariance) {
    return {};
  }
  const double first_variance =
      first.variance - (first_has ? 0 : first.slopes(j) * first.covariances(j));
  const double second_variance =
      second.variance - (second_has ? 0 : second.slopes(i) * second.covariances(i));
  if (std::min(first_variance, second_variance) <= kCollinearVariance) {
    return {};
  }

  double covariance = second.covariances(i);
  Index given = std::ssize(first.neighbours) + std::ssize(second.neighbours) -
                first.is_neighbour[j] - second.is_neighbour[i];
  for (Index m = 0; m < std::ssize(first.neighbours); ++m) {
    covariance -= first.coefficients(m) * second.covariances(first.neighbours[m]);
    given -= second.is_neighbour[first.neighbours[m]];
  }

  const double ratio = std::sqrt(second_variance / first_variance);
  const double c_ij = first.slopes(j) * ratio;
  const double c_ji = second.slopes(i) / ratio;
  const double r = covariance / std::sqrt(first.variance * second.variance) +
                   (first_has ? c_ij : 0) + (second_has ? c_ji : 0);

  // Leaving i out of the regression of j divides its variance by 1 - ρ².
  const double without = 1 / (1 - std::min(r * r, 0.9));
  return {.two_sided = {.r = r, .df = n - 2 - static_cast<double>(given)},
          .first = {.move = c_ij - r,
                    .share = std::max(0.0, 1 - without * second_variance / first.spreads(j))},
          .second = {.move = c_ji - r,
                     .share = std::max(0.0, 1 - without * first_variance / second.spreads(i))}};
}

std::vector<ThreeEstimates> estimate_all_three_ways(const std::vector<NodeRegression>& nodes,
                                                    double n, const std::atomic<bool>* stop) {
  const int p = static_cast<int>(nodes.size());
  std::vector<ThreeEstimates> pairs(place_of_pair(0, p));
  for_each_index(p, p >= kParallelVariables, [&](int j) {
    throw_if_stopped(stop);
    for (int i = 0; i < j; ++i) {
      pairs[place_of_pair(i, j)] = estimate_three_ways(nodes, n, i, j);
    }
  });
  return pairs;
}

// Moves that are larger than their variance allows show that a variable's one-sided estimates are
// biased. Its w is divided by the square of that excess.
Vector one_sided_weights(const std::vector<ThreeEstimates>& pairs, int p) {
  Vector observed = Vector::Zero(p);
  Vector expected = Vector::Zero(p);
  for (int j = 0; j < p; ++j) {
    for (int i = 0; i < j; ++i) {
      const auto& [two_sided, first, second] = pairs[place_of_pair(i, j)];
      observed(i) += two_sided.df * first.move * first.move;
      observed(j) += two_sided.df * second.move * second.move;
      expected(i) += first.share;
      expected(j) += second.share;
    }
  }
  return kOneSidedWeight * (observed.array() > expected.array())
                               .select((expected.array() / observed.array()).square(), 1);
}

PairEstimate move_towards_one_sided(const ThreeEstimates& pair, double w_i, double w_j) {
  const double u_i = w_i * pair.first.share;
  const double u_j = w_j * pair.second.share;
  return {.r = pair.two_sided.r + w_i * pair.first.move + w_j * pair.second.move,
          .df = pair.two_sided.df,
          .variance = 1 - (2 - w_i) * u_i - (2 - w_j) * u_j + 2 * u_i * u_j};
}

PairEstimate estimate_given_union(const Matrix& correlations, double n,
                                  const std::vector<NodeRegression>& nodes, int i, int j) {
  std::vector<int> given = nodes[i].neighbours;
  given.insert(given.end(), nodes[j].neighbours.begin(), nodes[j].neighbours.end());
  std::erase_if(given, [&](int k) { return k == i || k == j; });
  const auto [r, rank] = correlation_given(correlations, i, j, given);
  return {.r = r, .df = n - 2 - static_cast<double>(rank)};
}

}  // namespace

Vector one_sided_weights(const std::vector<NodeRegression>& nodes, double n,
                         const std::atomic<bool>* stop) {
  return one_sided_weights(estimate_all_three_ways(nodes, n, stop), static_cast<int>(nodes.size()));
}

std::vector<PairEstimate> estimate_given_neighbours(const Matrix& correlations, double n,
                                                    const std::vector<NodeRegression>& nodes,
                                                    const std::atomic<bool>* stop) {
  const int p = static_cast<int>(correlations.rows());
  const std::vector<ThreeEstimates> pairs = estimate_all_three_ways(nodes, n, stop);
  const Vector weights = one_sided_weights(pairs, p);
  std::vector<PairEstimate> estimates(pairs.size());
  for_each_index(p, p >= kParallelVariables, [&](int j) {
    throw_if_stopped(stop);
    for (int i = 0; i < j; ++i) {
      PairEstimate& estimate = estimates[place_of_pair(i, j)];
      estimate = move_towards_one_sided(pairs[place_of_pair(i, j)], weights(i), weights(j));
      if (std::abs(estimate.r) > kStrongCorrelation) {
        estimate = estimate_given_union(correlations, n, nodes, i, j);
      }
    }
  });
  return estimates;
}

}  // namespace eagl
