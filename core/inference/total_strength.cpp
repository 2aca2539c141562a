#include "core/inference/total_strength.hpp"

#include <algorithm>
#include <cmath>

#include "core/inference/edge_tests.hpp"
#include "core/inference/p_values.hpp"
#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/solver/solver.hpp"

namespace eagl {
namespace {

constexpr double kPooledFdr = 0.05;

// The maximum-likelihood estimate on the significant pairs. Empty if there is none.
SparseSymmetric pooled_model(const Matrix& correlations, double rows,
                             const std::atomic<bool>* stop) {
  const int p = static_cast<int>(correlations.rows());
  Matrix weights = Matrix::Constant(p, p, HUGE_VAL);
  for (const PairTest& pair : test_edges(correlations, std::llround(rows), 0, stop).pairs) {
    if (pair.q <= kPooledFdr) {
      weights(pair.row, pair.column) = weights(pair.column, pair.row) = 0;
    }
  }
  Problem problem{.size = p, .covariance = CovarianceView::of_matrix(correlations.data(), p)};
  problem.lasso.lambda = 1;
  problem.lasso.weights = weights.data();
  problem.diagonal.resize(p);
  Solution solution;
  Solver().solve(problem, solution, 1, {.stop = stop}, solution);
  return solution.precision;
}

// The strength is Σ |ω_ij| / √(ω_ii ω_jj). With A its gradient in Ω, and dΩ = -Ω dR Ω, M is -Ω A Ω.
Matrix strength_gradient(const SparseSymmetric& model) {
  const Matrix precision = to_dense(model);
  Matrix gradient = Matrix::Zero(model.size, model.size);
  for (const auto& [i, j, partial] : partial_correlations(model)) {
    gradient(i, j) = gradient(j, i) =
        std::copysign(0.5, partial) / std::sqrt(precision(i, i) * precision(j, j));
    gradient(i, i) += std::abs(partial) / (2 * precision(i, i));
    gradient(j, j) += std::abs(partial) / (2 * precision(j, j));
  }
  return product(precision, product(gradient, precision));
}

}  // namespace

std::vector<Strength> total_strengths(Strata strata, const StratumGroups& groups,
                                      const std::atomic<bool>* stop) {
  const Index p = strata.front().p();
  Matrix pooled = Matrix::Zero(p, p);
  double rows = 0;
  for (const Sample& stratum : strata) {
    Matrix covariance;
    compute_covariance(make_fold(stratum, 0, stop), covariance);
    pooled += stratum.rows_per_pair() * correlations_of(covariance);
    rows += stratum.rows_per_pair();
  }
  pooled = correlations_of(pooled);
  std::vector<Strength> strengths(strata.size());
  const SparseSymmetric model = pooled_model(pooled, rows, stop);
  if (model.entries.empty()) {
    return strengths;
  }
  const Matrix gradient = strength_gradient(model);
  const auto strength_of = [&](const Matrix& covariance) {
    const Eigen::ArrayXXd terms = gradient.array() * (correlations_of(covariance) - pooled).array();
    return terms.isNaN().select(0, terms).sum();
  };

  for_each_index(strata.size(), true, [&](std::size_t k) {
    const RowGroups& own = groups.of(k);
    if (own.count == 0) {
      return;
    }
    const LeftOut left_out = leave_groups_out(strata[k], own.of_row, stop);
    Vector values(own.count);
    Matrix covariance;
    for (int group = 0; group < own.count; ++group) {
      throw_if_stopped(stop);
      left_out.without(group, covariance);
      values[group] = strength_of(covariance);
    }

    // Correlations are slightly biased towards zero, which adds up over many edges. The jackknife
    // removes that. A larger group counts for less, since less is left without it.
    Vector kept = Vector::Ones(own.count);
    for (const int group : own.of_row) {
      kept[group] -= 1.0 / static_cast<double>(own.of_row.size());
    }
    const double whole = strength_of(left_out.whole);
    Strength& strength = strengths[k] = {whole - kept.dot((values.array() - whole).matrix()),
                                         Vector::Zero(groups.places(k)), own.effective - 1};
    for (int group = 0; group < own.count; ++group) {
      strength.changes[groups.place_of(k, group)] =
          (values[group] - values.mean()) * std::sqrt((own.count - 1.0) / own.count);
    }
  });
  return strengths;
}

double strength_p_value(const Strength& first, const Strength& second, bool paired) {
  const double difference = first.value - second.value;
  if (std::isnan(difference) || difference == 0) {
    return difference == 0 ? 1 : NAN;
  }
  const double own = first.changes.squaredNorm();
  const double other = second.changes.squaredNorm();
  const double variance = paired ? (first.changes - second.changes).squaredNorm() : own + other;
  const double df =
      paired ? std::min(first.df, second.df) : combined_df(own, first.df, other, second.df);
  return variance > 0 && df > 0 ? student_p_value(difference / std::sqrt(variance), df) : NAN;
}

}  // namespace eagl
