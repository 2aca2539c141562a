#pragma once

// One chain's completed rows. The moves of Ω see only their cross products, and this draws all that
// the data leave open, given Ω:
//
// - The values in gaps, which is right if they are missing at random.
// - The normal value behind each answer to an ordinal item, and the items' thresholds. That makes
//   the model a Gaussian copula.
// - A weight for each row, unless there are items. Row i has the covariance Σ / τ_i, with τ_i from
// a
//   gamma law, so the rows follow Student's t. Its degrees of freedom ν are learned.
//
// The means and the slopes on covariates have flat priors, and are integrated out: the cross
// products are those of the weighted residuals.

#include "core/bayes/observed_rows.hpp"
#include "core/bayes/state.hpp"

namespace eagl::bayes {

class LatentRows {
 public:
  // It refers to `observed`.
  explicit LatentRows(const ObservedRows& observed);

  const Matrix& cross_products() const { return cross_products_; }

  // The rows' covariance matrix is this times Ω⁻¹.
  double inflation() const { return std::isinf(tails_) ? 1 : tails_ / (tails_ - 2); }

  void draw_values(State& state);
  void draw_weights(State& state);

  // refresh() must follow when this loads.
  void transfer(StateStream& stream);
  void refresh();

 private:
  void remove_means(Eigen::Ref<Vector> weighted) const;
  void multiply_out();
  void set_innovations(const State& state, int j, Vector& out) const;
  void draw_item(int j, const Vector& means, State& state);

  const ObservedRows& observed_;
  Matrix values_;
  std::vector<std::vector<double>> thresholds_;  // by variable
  Vector roots_;                                 // √τ
  double tails_ = HUGE_VAL;                      // ν

  // These follow from the above. With `basis_`, the groups' columns are orthonormal.
  Vector group_columns_;  // each row's entry in that of its group
  Matrix basis_;          // of the weighted regressors
  Matrix residuals_;      // weighted
  Matrix cross_products_;
};

}  // namespace eagl::bayes
