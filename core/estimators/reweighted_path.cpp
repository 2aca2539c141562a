// SCAD, MCP and the adaptive lasso, by local linear approximation (Zou and Li 2008): each step
// solves a lasso whose weights are the penalty's slopes at the previous estimate.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/estimators/warm_solver.hpp"

namespace eagl {
namespace {

constexpr int kMostReweightings = 2000;

// With singular S a bounded penalty leaves the objective unbounded below. The steps have set off in
// that direction once a variable's residual variance is under this share of its variance, and far
// under that of the starting estimate. Where S is positive definite, the solver disregards the
// limit.
constexpr double kDivergence = 1e4;

class ReweightedPath : public Path {
 public:
  ReweightedPath(const Method& method, FoldMoments& moments)
      : solver_(method, moments),
        weight_(estimator_of(method).weight),
        steps_(takes_option(method, "steps") ? method.steps : 1),
        deviations_(moments.variances().cwiseSqrt()),
        identity_(sparse_identity(moments.size())) {}

  PointFit advance(double gamma) override {
    gamma_ = gamma;
    solver_.set_problem(gamma);
    const bool from_identity = solver_.method().initial == "identity";
    if (from_identity && gamma > 0) {
      set_weights(identity_);
    }
    solver_.solve();
    latest_ = &solver_.solution();

    int sweeps = latest_->sweeps;
    Status status = latest_->status;
    if (gamma > 0 && status == Status::converged && !(from_identity && steps_ == 1)) {
      status = reweight(from_identity ? 1 : 0, sweeps);
    }

    PointFit fit = solver_.describe(*latest_);
    fit.status = std::max(fit.status, status);
    fit.iterations = sweeps;
    return fit;
  }

  const SparseSymmetric& precision() const override { return latest_->precision; }
  void transfer(StateStream& stream) override { solver_.transfer(stream); }

 private:
  double weight(double value) const { return weight_(solver_.method(), gamma_, std::abs(value)); }

  void set_weights(const SparseSymmetric& estimate) {
    Problem& problem = solver_.problem();
    exceptions_.clear();
    for (const auto& [row, column, value] : estimate.entries) {
      if (row != column) {
        exceptions_.push_back({row, column, weight(value)});
      } else if (solver_.method().penalize_diagonal) {
        problem.diagonal[row].lasso = weight(value);
      }
    }
    problem.lasso.lambda = weight(0);
    problem.lasso.set_exceptions(problem.size, exceptions_);
  }

  // How far the slopes at `estimate` are from the weights that it was solved with, on the scale of
  // the certificate (W_ii ≥ S_ii). A zero entry needs no look: no slope exceeds that at zero.
  double weight_change(const SparseSymmetric& estimate) {
    const Problem& problem = solver_.problem();
    const double* used = nullptr;
    int loaded = -1;
    double largest = 0;
    for (const auto& [row, column, value] : estimate.entries) {
      if (std::exchange(loaded, column) != column) {
        used = problem.lasso_column(column);
      }
      double change = 0;
      if (row != column) {
        const Weights& weights = solver_.method().weights;
        const double share = weights ? weights->at(problem.size, row, column) : 1;
        change = share * weight(value) - used[row];
      } else if (solver_.method().penalize_diagonal) {
        change = weight(value) - problem.diagonal[row].lasso;
      }
      largest = std::max(largest, std::abs(change) / (deviations_[row] * deviations_[column]));
    }
    return largest;
  }

  Status reweight(int step, int& sweeps) {
    const double tol = solver_.method().tol;
    SolveOptions options = solver_.options();
    if (takes_option(solver_.method(), "a")) {
      const std::vector<double> thetas = diagonal(latest_->precision);
      const Vector inflation =
          Vector::Map(thetas.data(), deviations_.size()).cwiseProduct(deviations_.cwiseAbs2());
      options.divergence = std::max(kDivergence, 100 * inflation.maxCoeff());
    }

    for (; steps_ == 0 || step < steps_; ++step) {
      if (steps_ == 0) {
        // The certificate and the change in weights together bound the distance from a stationary
        // point. While the weights still move, a rough solve will do.
        const double change = weight_change(latest_->precision);
        if (change + latest_->certificate.kkt <= tol) {
          break;
        }
        if (step == kMostReweightings) {
          return Status::not_converged;
        }
        options.tol = std::max(tol / 2, std::min(change / 2, 1e-2));
      }

      set_weights(latest_->precision);
      solver_.branch(*latest_, options, solution_);
      latest_ = &solution_;
      sweeps += solution_.sweeps;
      if (solution_.status != Status::converged) {
        return solution_.status;
      }
    }
    return Status::converged;
  }

  WarmSolver solver_;
  double (*weight_)(const Method&, double, double);
  int steps_;
  Vector deviations_;
  SparseSymmetric identity_;
  double gamma_ = 0;
  std::vector<Entry> exceptions_;
  Solution solution_;
  const Solution* latest_ = &solution_;
};

}  // namespace

std::unique_ptr<Path> make_reweighted_path(const Method& method, PathData& data) {
  return std::make_unique<ReweightedPath>(method, data.only());
}

}  // namespace eagl
