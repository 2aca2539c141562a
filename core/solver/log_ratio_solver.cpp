#include "core/solver/log_ratio_solver.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include "core/linalg/sparse_algebra.hpp"
#include "core/solver/log_ratio_level.hpp"

namespace eagl {
namespace {

// A search takes under ten solves as a rule, and hundreds only where λ is near the tolerance.
constexpr int kMostLevelSolves = 1000;

// While the level still moves, each solve needs only this share of that move as its tolerance. The
// error of a rougher solve would hide how the gradient changes.
constexpr double kInnerShare = 0.1;
constexpr double kRoughestInner = 1e-3;

// Only the penalty tells one level from another, so the gradient in the level is at most about λ. A
// tolerance near λ would pass any level, and the search also aims at λ over this.
constexpr double kLambdaOverLevelError = 20;

// A step that raises the objective is cut to this share. Under the least, EM takes the next step.
constexpr double kBacktrack = 0.3;
constexpr double kLeastStep = 0.02;

// A vector among the levels, whose coordinates are b and log s. Lengths are measured by the matrix
// M = diag(2 S, 1), so each vector carries its image under M.
struct LevelVector {
  Vector values;
  Vector image;

  double dot(const LevelVector& other) const { return values.dot(other.image); }
  LevelVector times(double factor) const { return {factor * values, factor * image}; }
  LevelVector plus(double factor, const LevelVector& other) const {
    return {values + factor * other.values, image + factor * other.image};
  }

  // With b multiplied by `factor`.
  LevelVector with_weights_times(double factor) const {
    LevelVector scaled = *this;
    scaled.values.head(values.size() - 1) *= factor;
    scaled.image.head(values.size() - 1) *= factor;
    return scaled;
  }

  static LevelVector of(const RowLevel& level, const Vector& weighted_covariances) {
    const Index p = level.weights.size();
    LevelVector made{Vector(p + 1), Vector(p + 1)};
    made.values << level.weights, std::log(level.variance);
    made.image << 2 * weighted_covariances, std::log(level.variance);
    return made;
  }

  RowLevel level() const {
    const Index p = values.size() - 1;
    return {values.head(p), std::exp(values[p])};
  }
};

// What one solve tells about its level.
struct LevelTrial {
  LevelVector place;
  LevelVector gradient;         // M times it is the derivative of the objective
  double implied_variance = 0;  // 1 / t
  double objective = 0;
  double objective_error = 0;  // roughly, from the tolerance of the solve
  double change = 0;           // bounds the change in C, on the scale of the certificate
};

// The latest steps, and how each changed the gradient.
class LevelCurvature {
 public:
  bool empty() const { return pairs_.empty(); }
  void clear() { pairs_.clear(); }

  // The step to the minimum of the quadratic model (Nocedal and Wright 2006, algorithm 7.4). It is
  // EM's if nothing is remembered.
  LevelVector step_from(const LevelTrial& trial) const {
    LevelVector step = trial.gradient.times(-1);
    std::vector<double> shares(pairs_.size());
    for (std::size_t k = pairs_.size(); k-- > 0;) {
      shares[k] = pairs_[k].step.dot(step) / pairs_[k].curvature;
      step = step.plus(-shares[k], pairs_[k].change);
    }
    step = step.with_weights_times(trial.implied_variance);
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
      step =
          step.plus(shares[k] - pairs_[k].change.dot(step) / pairs_[k].curvature, pairs_[k].step);
    }
    return step;
  }

  // `share` is the part of step_from(from) that was taken. Where the objective curves much less
  // than the model, or downwards, the model is only flattened by a fixed factor (Powell's damping).
  // So it stays convex, and steps grow by that factor along a flat valley.
  void learn(const LevelTrial& from, const LevelTrial& to, double share) {
    constexpr double kLeastCurvature = 0.2;
    constexpr std::size_t kRemembered = 12;
    const LevelVector step = to.place.plus(-1, from.place);
    const LevelVector expected = from.gradient.times(-share);
    LevelVector change = to.gradient.plus(-1, from.gradient);
    const double modelled = step.dot(expected);
    if (!(modelled > 0)) {
      return clear();
    }
    if (const double found = step.dot(change); found < kLeastCurvature * modelled) {
      const double kept = (1 - kLeastCurvature) * modelled / (modelled - found);
      change = change.times(kept).plus(1 - kept, expected);
    }
    pairs_.push_back({step, change, step.dot(change)});
    if (pairs_.size() > kRemembered) {
      pairs_.pop_front();
    }
  }

 private:
  struct Pair {
    LevelVector step;
    LevelVector change;
    double curvature = 0;  // their product
  };
  std::deque<Pair> pairs_;
};

// The objective of problem.hpp at a solution.
double solved_objective(const Problem& problem, const Solution& solution) {
  double total = -solution.certificate.log_det;
  for (const auto& [i, j, value] : solution.precision.entries) {
    const EntryPenalty penalty =
        i == j ? problem.diagonal[i] : EntryPenalty{problem.lasso_at(i, j), problem.ridge, 0};
    const double offset = std::abs(value - penalty.target);
    total += (i == j ? 1 : 2) * (problem.covariance(i, j) * value +
                                 offset * (penalty.lasso + penalty.ridge / 2 * offset));
  }
  return total;
}

// The least that each √W_jj can be. W_jj is at least 1 / Θ_jj, and the certificate ties it to C_jj
// and the slope of the penalty.
Vector least_deviations(const Problem& problem, const Solution& solution) {
  const std::vector<double> thetas = diagonal(solution.precision);
  Vector variances(problem.size);
  for (int j = 0; j < problem.size; ++j) {
    const auto& [lasso, ridge, target] = problem.diagonal[j];
    const double slope = ridge * (thetas[j] - target) + (thetas[j] > target ? lasso : -lasso);
    variances[j] = std::max(1 / thetas[j],
                            (problem.covariance(j, j) + slope) / (1 + solution.certificate.kkt));
  }
  return variances.cwiseSqrt();
}

class LevelSearch {
 public:
  LevelSearch(Solver& solver, Problem problem, const Vector& direction, const SolveOptions& options,
              Solution& solution)
      : solver_(solver),
        problem_(std::move(problem)),
        observed_(problem_.covariance),
        direction_(direction),
        completed_(observed_, direction),
        options_(options),
        solution_(solution) {}

  void run(const Solution& from, double shrink) {
    if (std::optional<LevelTrial> first = start(from, shrink)) {
      search(std::move(*first));
    }
    solution_.sweeps = sweeps_;
    solution_.certificate.kkt += change_;
    if (solution_.status == Status::converged && !(solution_.certificate.kkt <= options_.tol)) {
      solution_.status = Status::not_converged;
    }
  }

 private:
  // Without a penalty on the diagonal, a large λ favours taking a few parts for nearly constant, so
  // that they set the level and lose their edges. That stays a local minimum at a smaller λ. So
  // such a problem starts at each λ from a level in which every part shares.
  std::optional<LevelTrial> start(const Solution& from, double shrink) {
    const bool free_diagonal = problem_.diagonal[0].lasso == 0 && problem_.diagonal[0].ridge == 0;
    if (from.status == Status::converged && !(free_diagonal && shrink < 1)) {
      return solve_at(RowLevel::of(product(from.precision, direction_), direction_), from, shrink,
                      HUGE_VAL);
    }
    Vector image = direction_;
    for (int j = 0; j < problem_.size; ++j) {
      image[j] /= observed_(j, j);
    }
    return solve_at(free_diagonal ? RowLevel::of(image, direction_)
                                  : level_without_edges(observed_, direction_, problem_.diagonal),
                    Solution(), 1, HUGE_VAL);
  }

  double goal() const {
    double variances = 0;
    for (int j = 0; j < problem_.size; ++j) {
      variances += observed_(j, j);
    }
    const double lambda = problem_.lasso.lambda * problem_.size / variances;
    return lambda > 0 ? std::min(options_.tol, lambda / kLambdaOverLevelError) : options_.tol;
  }

  // `best` is at first the only trial, and then the one with the least objective.
  void search(LevelTrial best) {
    const double most_change = goal();
    const auto done = [&] {
      return change_ <= most_change && solution_.certificate.kkt + change_ <= options_.tol;
    };
    LevelCurvature curvature;
    double cut = 1;
    for (int solves = 1; solves < kMostLevelSolves && !(cut == 1 && done()); ++solves) {
      if (cut < kLeastStep) {
        curvature.clear();
        cut = 1;
      }
      const LevelVector step = curvature.step_from(best);
      const double share = curvature.empty() ? 1 : cut * trusted_share(step, best);
      std::optional<LevelTrial> trial =
          solve_at(best.place.plus(share, step).level(), solution_, 1, best.change);
      if (!trial) {
        return;
      }

      // A step of EM never raises the objective.
      if (!curvature.empty() &&
          trial->objective - best.objective > trial->objective_error + best.objective_error) {
        cut *= kBacktrack;
        continue;
      }
      curvature.learn(best, *trial, share);
      best = std::move(*trial);
      cut = 1;
    }
  }

  // A step may change s by a factor of about e, or the expected level by about its own deviation.
  static double trusted_share(const LevelVector& step, const LevelTrial& from) {
    const double squared = step.dot(step.with_weights_times(1 / from.implied_variance));
    return squared > 1 ? 1 / std::sqrt(squared) : 1;
  }

  // Nothing if the solve fails. `change` is that of the trial before.
  std::optional<LevelTrial> solve_at(const RowLevel& level, const Solution& from, double shrink,
                                     double change) {
    const Vector used = completed_.lend(level, problem_);
    SolveOptions inner = options_;
    inner.tol = change < options_.tol / 2 ? options_.tol / 2
                                          : std::min(kInnerShare * change, kRoughestInner);
    solver_.solve(problem_, from, shrink, inner, solution_);
    sweeps_ += solution_.sweeps;
    if (solution_.precision.entries.empty()) {
      return std::nullopt;
    }

    const RowLevel implied = RowLevel::of(product(solution_.precision, direction_), direction_);
    const Vector next = product(observed_, implied.weights);
    const Vector moved = implied.shift(next, direction_) - level.shift(used, direction_);
    const Vector deviations = least_deviations(problem_, solution_);
    change_ = 2 * direction_.cwiseQuotient(deviations).maxCoeff() *
              moved.cwiseQuotient(deviations).cwiseAbs().maxCoeff();
    if (solution_.status != Status::converged) {
      return std::nullopt;
    }

    const LevelVector place = LevelVector::of(level, used);
    const double kkt = solution_.certificate.kkt;
    return LevelTrial{
        .place = place,
        .gradient =
            place.plus(-1, LevelVector::of(implied, next)).with_weights_times(1 / implied.variance),
        .implied_variance = implied.variance,
        .objective = solved_objective(problem_, solution_) - std::log(level.variance),
        .objective_error = static_cast<double>(solution_.precision.entries.size()) * kkt * kkt,
        .change = change_};
  }

  Solver& solver_;
  Problem problem_;
  CovarianceView observed_;
  const Vector& direction_;
  CompletedCovariance completed_;
  const SolveOptions& options_;
  Solution& solution_;
  int sweeps_ = 0;
  double change_ = 0;  // of the latest solve
};

}  // namespace

void solve_log_ratios(Solver& solver, Problem problem, const Vector& direction,
                      const Solution& from, double shrink, const SolveOptions& options,
                      Solution& to) {
  LevelSearch(solver, std::move(problem), direction, options, to).run(from, shrink);
}

}  // namespace eagl
