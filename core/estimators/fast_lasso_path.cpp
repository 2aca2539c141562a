// GLasso's path for the fast scan. It follows a CoarsePath, which has no inverse and so no log det.
// But at a solution of the lasso, tr(SΘ) + P = p, where P is the penalty. It follows that
//   d log det Θ / d log λ = -P,
// which is integrated from the sparse end of the path, with a parabola through the last three
// points. The errors of P add up to an offset that changes only slowly along the path.
#include <cmath>

#include "core/estimators/warm_solver.hpp"
#include "core/solver/dense/coarse_path.hpp"
#include "core/solver/inverse_trace.hpp"

namespace eagl {
namespace {

constexpr PointFit kGivenUp = {.status = Status::not_converged, .kkt = HUGE_VAL, .log_det = NAN};

class FastLassoPath : public Path {
 public:
  FastLassoPath(const Method& method, FoldMoments& moments)
      : solver_(method, moments), moments_(moments), problem_{.size = moments.size()} {}

  PointFit advance(double gamma) override {
    sweeps_ = 0;
    if (!start(gamma) || !walk_to(passed_.back().lambda, false) || !walk_to(gamma, true)) {
      return kGivenUp;
    }
    const Fold& fold = moments_.fold();
    return {.kkt = NAN,
            .trace = moments_.whole()       ? 0
                     : fold.test.size() > 0 ? coarse_->trace_with(fold.test)
                                            : coarse_->trace_with_rows(fold.held_out),
            .log_det = passed_.back().log_det,
            .edges = coarse_->edges(),
            .iterations = sweeps_};
  }

  // The solver starts from the coarse solution, so its first sweeps have been in 16 bits.
  PointFit certify_at(double gamma) override {
    sweeps_ = 0;
    if (!start(gamma) || !walk_to(gamma, false) || !step(gamma, true)) {
      return kGivenUp;
    }
    Solution from{.precision = coarse_->precision(), .status = Status::converged};
    const std::size_t square = square_size<float>(problem_.size);
    require_free_memory(sizeof(float) * static_cast<double>(square));
    from.covariance.slots = coarse_->write_covariance(from.covariance.values.reserve(square));

    Solution solution;
    solver_.set_problem(gamma);
    solver_.branch(from, solver_.options(), solution);
    PointFit fit = solver_.describe(solution);
    fit.iterations += sweeps_;
    if (moments_.needs_estimate()) {
      precision_ = std::move(solution.precision);
    }
    return fit;
  }

  const SparseSymmetric& precision() const override { return precision_; }

  void transfer(StateStream& stream) override {
    stream.values(passed_);
    if (!passed_.empty()) {
      if (!coarse_) {
        load(1);
      }
      coarse_->transfer(stream);
    }
  }

 private:
  struct Passed {
    double lambda;
    double penalty;
    double log_det;
  };

  // With few rows, S is computed as it is read, and no fold has to keep it.
  void load(double lambda) {
    if (moments_.fold().given.size() == 0 && moments_.sample().n() < problem_.size) {
      moments_.lend_rows(problem_);
    } else {
      moments_.lend_covariance(false, problem_);
    }
    set_penalties(solver_.method(), {.lasso = lambda}, {}, problem_);
    coarse_.emplace(problem_, solver_.options().stop);
  }

  // The first point has at most the edges without a penalty, so its log det is quickly found.
  bool start(double gamma) {
    if (!passed_.empty() || !(gamma > 0)) {
      return gamma > 0;
    }
    // Each rank of a team finds out for itself.
    require_free_memory(fast_lasso_memory(problem_.size, moments_.sample().n(), 1));
    load(gamma);
    const std::optional<double> first =
        step(coarse_->lambda(), true) ? log_det(coarse_->precision()) : std::nullopt;
    if (first) {
      passed_.push_back({coarse_->lambda(), coarse_->penalty(), *first});
    }
    return first.has_value();
  }

  bool step(double lambda, bool finely) {
    set_penalties(solver_.method(), {.lasso = lambda}, {}, problem_);
    const int sweeps = coarse_->step(problem_, finely);
    sweeps_ += sweeps;
    return sweeps > 0;
  }

  // Goes there in equal steps that are short enough.
  bool walk_to(double lambda, bool integrates) {
    const double distance = std::log(coarse_->lambda() / lambda);
    const double steps = std::ceil(std::abs(distance) / std::log(CoarsePath::kLongestStep));
    for (int left = static_cast<int>(steps) - 1; left >= 0; --left) {
      if (!step(lambda * std::exp(distance * left / steps), false)) {
        return false;
      }
      if (integrates) {
        integrate();
      }
    }
    return true;
  }

  // The trapezoid rule, less what the parabola's curvature takes from it.
  void integrate() {
    const Passed last = passed_.back();
    const double penalty = coarse_->penalty();
    const double width = std::log(last.lambda / coarse_->lambda());
    double area = width * (last.penalty + penalty) / 2;
    if (passed_.size() > 1) {
      const Passed& first = passed_[passed_.size() - 2];
      const double before = std::log(first.lambda / last.lambda);
      const double bend =
          (penalty - last.penalty) - (last.penalty - first.penalty) * width / before;
      // After a much shorter step, the difference of two errors would pass for a slope.
      area -= 2 * before > width ? bend * width * width / (6 * (width + before)) : 0;
    }
    passed_.push_back({coarse_->lambda(), penalty, last.log_det + area});
  }

  WarmSolver solver_;
  FoldMoments& moments_;
  Problem problem_;  // whose S is valid only while the coarse path is loaded
  std::optional<CoarsePath> coarse_;
  std::vector<Passed> passed_;  // on the way down
  int sweeps_ = 0;
  SparseSymmetric precision_;
};

}  // namespace

// One path at a time is certified, from a copy of its W in single precision.
double fast_lasso_memory(double p, double n, int paths) {
  return paths * CoarsePath::memory_needed(p) + sizeof(float) * p * p +
         DenseSolver::memory_needed(p, std::min(n, p));
}

std::unique_ptr<Path> make_fast_lasso_path(const Method& method, PathData& data) {
  return std::make_unique<FastLassoPath>(method, data.only());
}

}  // namespace eagl
