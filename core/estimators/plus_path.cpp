// EAGL-plus: GLasso with an unpenalised diagonal, refined in one of a few ways.
// docs/methods.md has the objective, and how these were chosen.
#include <array>
#include <cmath>
#include <limits>

#include "core/estimators/warm_solver.hpp"

namespace eagl {
namespace {

// Each step solves again with penalties taken from the estimate before it. There, r are the partial
// correlations and t is the geometric mean of the diagonal.
struct Variant {
  int steps;
  double strength;  // L_ij = strength λ / (1 + |r_ij| / delta)
  double delta;
  double diagonal_ridge;  // over t², towards t
  double ridge;           // over t², off the diagonal
};

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr std::array<Variant, kPlusVariants> kVariants = {{
    {0, 1, kNever, 0, 0},    // no refinement
    {1, 1, kNever, 3, 0.3},  // many weak edges
    {1, 1, 0.15, 3, 0},      // moderate edges
    {1, 1.5, 0.05, 3, 0},    // strong edges, and conditional variances that are alike
    {2, 2.5, 0.05, 0, 0},    // strong edges
}};

Method without_diagonal_penalty(Method method) {
  method.penalize_diagonal = false;
  return method;
}

class PlusPath : public Path {
 public:
  PlusPath(const Method& method, FoldMoments& moments)
      : solver_(without_diagonal_penalty(method), moments) {}

  PointFit advance(double gamma) override {
    lambda_ = gamma;
    solver_.set_problem(gamma);
    solver_.solve();
    latest_ = &solver_.solution();
    return solver_.describe(*latest_);
  }

  PointFit vary(int index) override {
    const Variant& variant = kVariants[index];
    latest_ = &solver_.solution();
    int sweeps = 0;
    for (int step = 0; step < variant.steps && latest_->status == Status::converged; ++step) {
      set_problem(variant, latest_->precision);
      solver_.branch(*latest_, solver_.options(), solution_);
      latest_ = &solution_;
      sweeps += solution_.sweeps;
    }

    PointFit fit = solver_.describe(*latest_);
    fit.iterations = sweeps;
    return fit;
  }

  const SparseSymmetric& precision() const override { return latest_->precision; }
  void transfer(StateStream& stream) override { solver_.transfer(stream); }

 private:
  void set_problem(const Variant& variant, const SparseSymmetric& estimate) {
    const double lambda = variant.strength * lambda_;
    solver_.set_problem(lambda);
    Problem& problem = solver_.problem();

    std::vector<Entry> weights = partial_correlations(estimate);
    for (Entry& entry : weights) {
      entry.value = lambda / (1 + std::abs(entry.value) / variant.delta);
    }
    problem.lasso.set_exceptions(problem.size, weights);

    const std::vector<double> thetas = diagonal(estimate);
    const double t = std::exp(Vector::Map(thetas.data(), problem.size).array().log().mean());
    problem.ridge = variant.ridge / t / t;
    problem.diagonal.assign(problem.size, {.ridge = variant.diagonal_ridge / t / t, .target = t});
  }

  WarmSolver solver_;
  double lambda_ = 0;
  Solution solution_;
  const Solution* latest_ = &solution_;
};

}  // namespace

std::unique_ptr<Path> make_plus_path(const Method& method, PathData& data) {
  return std::make_unique<PlusPath>(method, data.only());
}

}  // namespace eagl
