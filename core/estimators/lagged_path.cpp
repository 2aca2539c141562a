// GLasso on what a sparse autoregression leaves of each row. The moments that it is given have the
// p variables first, and then their values one row earlier, two rows earlier, and so on.
#include <Eigen/Cholesky>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/linalg/dense.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/solver/lagged/lagged_solver.hpp"

namespace eagl {
namespace {

class LaggedPath final : public Path {
 public:
  LaggedPath(const Method& method, FoldMoments& moments)
      : moments_(moments),
        p_(moments.size() / (lag_count(method) + 1)),
        options_{.tol = method.tol, .stop = moments.workspace().stop},
        pair_weights_(method.weights ? method.weights->as_matrix(p_) : std::vector<double>()),
        solver_(moments.own_covariance(), p_, method.weights ? pair_weights_.data() : nullptr,
                method.penalize_diagonal),
        none_{.size = p_},
        held_out_(moments.fold().test) {
    if (!moments.whole() && held_out_.size() == 0) {
      cross_product(moments.fold().held_out, 1, held_out_);
    }
  }

  void set_second_penalty(double penalty) override { lag_penalty_ = penalty; }

  PointFit advance(double gamma) override {
    const ComponentSummary summary = solver_.solve(gamma, lag_penalty_, options_);
    PointFit fit{.status = summary.status,
                 .kkt = summary.certificate.kkt,
                 .log_det = summary.certificate.log_det,
                 .iterations = summary.sweeps};
    solved_ = std::isfinite(fit.kkt);
    if (!solved_) {
      return fit;
    }
    fit.edges = edge_count(precision());
    fit.parameters = fit.edges + (solver_.coefficients().array() != 0).count();
    if (!moments_.whole()) {
      fit.trace = trace_of_product(held_out_covariance(), precision());
      return fit;
    }

    // The loss of the complete graph, which is -∞ if S(B) is singular.
    const auto covariance = solver_.network().covariance().view();
    fit.trace = trace_of_product(covariance, precision());
    fit.least_loss = factor_.compute(covariance).info() == Eigen::Success
                         ? p_ + 2 * factor_.matrixLLT().diagonal().array().log().sum()
                         : -HUGE_VAL;
    return fit;
  }

  // A refit has the trace p.
  PointFit vary(int /*variant*/) override {
    return {.trace = 1.0 * p_, .log_det = p_ - solver_.refitted_loss(options_)};
  }

  const SparseSymmetric& precision() const override {
    return solved_ ? solver_.network().precision() : none_;
  }

  // Each lagged copy of a variable was scaled by its own deviation, and is now put on the scale of
  // the variable. The partial directed correlation is that of Wild and others (2010).
  std::vector<LayerTable> layers() const override {
    std::vector<LayerTable> tables(1, kTemporalLayers);
    tables.front().layers.resize(3);
    const Vector& deviations = moments_.fold().deviations;
    const std::vector<double> diagonals = diagonal(precision());
    const auto coefficients = solver_.coefficients();
    for (int to = 0; to < p_ && solved_; ++to) {
      for (int r = 0; r < coefficients.rows(); ++r) {
        if (coefficients(r, to) != 0) {
          const int from = r % p_;
          const int lag = r / p_ + 1;
          const double value = coefficients(r, to) * deviations[from] / deviations[p_ + r];
          const double noise = solver_.network().variance(to) * diagonals[from];
          tables.front().add({from, to},
                             {1.0 * lag, value, value / std::sqrt(noise + value * value)});
        }
      }
    }
    return tables;
  }

  void transfer(StateStream& stream) override { solver_.transfer(stream); }

 private:
  // Of y - B x, which is [I, -B] times a row.
  Matrix held_out_covariance() const {
    const auto subtract_lags = [&](const Matrix& all) {
      Matrix left = all.leftCols(p_);
      for (int to = 0; to < p_; ++to) {
        for (Index r = 0; r < solver_.coefficients().rows(); ++r) {
          if (const double value = solver_.coefficients()(r, to); value != 0) {
            left.col(to) -= value * all.col(p_ + r);
          }
        }
      }
      return left;
    };
    return subtract_lags(subtract_lags(held_out_).transpose());
  }

  FoldMoments& moments_;
  const int p_;
  const SolveOptions options_;
  const std::vector<double> pair_weights_;
  LaggedSolver solver_;
  const SparseSymmetric none_;
  Matrix held_out_;
  Eigen::LLT<Matrix> factor_;
  double lag_penalty_ = 0;
  bool solved_ = false;
};

}  // namespace

std::unique_ptr<Path> make_lagged_path(const Method& method, PathData& data) {
  return std::make_unique<LaggedPath>(method, data.only());
}

}  // namespace eagl
