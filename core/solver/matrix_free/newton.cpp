#include "core/solver/matrix_free/newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/solver/matrix_free/definiteness.hpp"
#include "core/solver/matrix_free/newton_step.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// How much the solver tries before it gives up.
struct NewtonLimits {
  double column_work;  // multiplications for a column of W, on average
  int passes;
  int failures;     // of a pass or a step
  int step_sweeps;  // of coordinate descent, in one step
};

// Past kMostColumnWork multiplications a column, a pass over 100,000 columns takes minutes, and
// past a few for each variable the dense solver is faster. If the user named this solver, it
// tries about ten times as hard. On a large component there is then no other to turn to, so it may
// spend kMostPassWork on a pass. On a small one, it leaves to the dense solver what would take over
// kMostWorkPerEntry for each entry of W.
NewtonLimits newton_limits(bool forced, int size) {
  constexpr double kMostColumnWork = 40'000;
  constexpr double kMostPassWork = 4e9;
  constexpr double kMostWorkPerEntry = 1000;
  if (!forced) {
    return {std::min(kMostColumnWork, 2.0 * size), 40, 4, 50};
  }
  if (size < kFewestMatrixFree) {
    return {kMostWorkPerEntry * size, 40, 4, 1000};
  }
  return {std::max(10 * kMostColumnWork, kMostPassWork / size), 300, 50, 1000};
}

// Two iterates, their gradients and the step, for each entry that may move.
constexpr double kBytesPerCoordinate = 250;

struct Iterate {
  std::vector<Entry> entries;  // with zeros where the step to it ended on one
  UnitMatrix matrix;
  double least_eigenvalue = 0;
  double accuracy = 0;  // that the gradient was found to
  Gradient gradient;
};

class Newton {
 public:
  Newton(const Subproblem& subproblem, const SolveOptions& options)
      : subproblem_(subproblem),
        options_(options),
        forced_(options.solver == SolverChoice::sparse),
        limits_(newton_limits(forced_, subproblem.size())),
        effort_{limits_.column_work, options.stop} {}

  // One pass. Finds the gradient, with errors of at most a third of `accuracy`. Returns false if Θ
  // is not shown to be positive definite, or if the effort is not enough.
  bool evaluate(Iterate& point, double accuracy) {
    ++passes_;
    UnitMatrix& a = point.matrix;
    if (!a.assign(subproblem_.size(), point.entries)) {
      return false;
    }
    point.least_eigenvalue = least_eigenvalue_bound(a, effort_);
    point.accuracy = accuracy;

    // The two bounds of gradient.hpp say how small a column's residual must be, for the edges and
    // for the other pairs. The second matters only once the certificate is to be proved. It uses
    // the last pass's bound on the columns' norms, with a tenth to spare.
    const double for_edges = std::sqrt(point.least_eigenvalue * accuracy / 3);
    const double margin = subproblem_.candidates.margin / std::ranges::max(a.scales);
    const auto residual = [&](int j) {
      const double for_others = (margin / a.scales[j] / 2 + accuracy / 3) / (1.1 * norm_bound_);
      return accuracy > options_.tol ? for_edges : std::min(for_edges, for_others);
    };
    if (point.least_eigenvalue == 0) {
      ++failures_;
      return false;
    }
    // The last pass takes several times the work of a rough one. So if a rough one needs over half
    // of the effort, the dense solver is the better choice, and that counts as several failures.
    const bool rough = !forced_ && accuracy > 5 * options_.tol;
    if (!inverse_.compute(a, residual, {effort_.work / (rough ? 2 : 1), effort_.stop})) {
      failures_ += forced_ ? 1 : 3;
      return false;
    }
    point.gradient = find_gradient(subproblem_, point.entries, a, point.least_eigenvalue, inverse_,
                                   options_.stop);
    norm_bound_ = point.gradient.norm_bound;
    return true;
  }

  std::optional<Certificate> certificate(const Iterate& point) const {
    // This is done only once, and failing would waste the whole solve, so it gets more effort.
    const auto log_det = local_log_det(point.matrix, point.least_eigenvalue, options_.tol / 10,
                                       {4 * effort_.work, effort_.stop});
    return log_det ? std::optional(Certificate{point.gradient.bound, *log_det}) : std::nullopt;
  }

  std::optional<ComponentSummary> run(std::vector<Entry>& entries) {
    Iterate point;
    if (!start(entries, point)) {
      return std::nullopt;
    }
    while (point.gradient.bound > options_.tol) {
      if (passes_ > limits_.passes || failures_ > limits_.failures || !improve(point)) {
        return std::nullopt;
      }
    }
    const auto found = certificate(point);
    if (!found) {
      return std::nullopt;
    }
    std::erase_if(point.entries, [](const Entry& entry) { return entry.value == 0; });
    entries = std::move(point.entries);
    return ComponentSummary{.certificate = *found, .sweeps = passes_};
  }

 private:
  // The start is far from the solution, so a rough gradient is enough there.
  static constexpr double kFirstAccuracy = 3e-3;

  // The model holds only near its point, so a step aims to divide the violations by no more than
  // this. Nor does it aim under tol over kTolOverGoal, which leaves room for the errors of the
  // bound.
  static constexpr double kStepGain = 20;
  static constexpr double kTolOverGoal = 5;

  // A step must achieve this share of the fall that its slope promises, within so many halvings.
  static constexpr double kArmijoShare = 0.01;
  static constexpr int kMostHalvings = 12;

  // The Hessian first leaves out the correlations under kFirstCut. Near the solution, Newton's
  // method should gain much in each step, so a step that leaves kSlowShare shows that too much is
  // left out.
  static constexpr double kFirstCut = 0.01;
  static constexpr double kNearSolution = 0.02;
  static constexpr double kSlowShare = 0.4;

  double target_of(const Coordinate& at) const {
    return at.row == at.column ? subproblem_.problem.diagonal[subproblem_.members[at.row]].target
                               : 0;
  }

  // Starts from the given Θ less its forbidden edges. A diagonal Θ serves if there is none, or if
  // that fails and either edges were removed or there is no other solver to turn to.
  bool start(const std::vector<Entry>& entries, Iterate& point) {
    const Problem& problem = subproblem_.problem;
    const std::span<const int> members = subproblem_.members;
    const double accuracy = std::max(options_.tol, kFirstAccuracy);
    std::ranges::copy_if(entries, std::back_inserter(point.entries), [&](const Entry& entry) {
      return entry.row == entry.column ||
             std::isfinite(problem.lasso_at(members[entry.row], members[entry.column]));
    });
    if (!entries.empty() && evaluate(point, accuracy)) {
      return true;
    }
    if (!entries.empty() && point.entries.size() == entries.size() && !forced_) {
      return false;
    }

    point.entries.clear();
    for (int j = 0; j < subproblem_.size(); ++j) {
      const double variance = problem.covariance(members[j], members[j]);
      point.entries.push_back({j, j, problem.diagonal[members[j]].minimiser(variance)});
    }
    return evaluate(point, accuracy);
  }

  static double moved(const Coordinate& at, double offset, double length) {
    return length == 1 ? offset : at.offset + length * (offset - at.offset);
  }

  void move(const Iterate& from, std::span<const double> offsets, double length,
            Iterate& to) const {
    const std::vector<double>& scales = from.matrix.scales;
    to.entries.clear();
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      const Coordinate& at = from.gradient.coordinates[k];
      if (at.row == at.column || at.offset != 0 || offsets[k] != 0) {
        const double offset = moved(at, offsets[k], length) / scales[at.row] / scales[at.column];
        to.entries.push_back({at.row, at.column, target_of(at) + offset});
      }
    }
  }

  // Armijo's rule. The change in the smooth terms comes from their slopes at both ends, since log
  // det is not known well enough to take differences.
  static bool descends(const Iterate& from, std::span<const double> offsets, double length,
                       const Iterate& to) {
    double promised = 0;
    double achieved = 0;
    auto next = to.gradient.coordinates.begin();
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      const Coordinate& at = from.gradient.coordinates[k];
      const double offset = moved(at, offsets[k], length);
      if (offset == at.offset) {
        continue;
      }
      while (next->column != at.column || next->row != at.row) {
        ++next;
      }
      const double rescale = to.matrix.scales[at.row] / from.matrix.scales[at.row] *
                             (to.matrix.scales[at.column] / from.matrix.scales[at.column]);
      const double copies = at.row == at.column ? 1 : 2;
      const double step = offset - at.offset;
      const double penalty = at.lasso * (std::abs(offset) - std::abs(at.offset));
      promised += copies * (at.slope * step + penalty);
      achieved += copies * ((at.slope + next->slope * rescale) / 2 * step + penalty);
    }
    return achieved <= kArmijoShare * promised;
  }

  // Takes one step, or else makes the gradient or the Hessian more accurate. Returns false if
  // stuck.
  bool improve(Iterate& point) {
    const double tol = options_.tol;
    const double estimate = point.gradient.estimate;
    // Violations that are smaller than the gradient's own errors give no direction to step in.
    if (estimate < point.accuracy / 4) {
      return evaluate(point, point.accuracy > tol ? tol : point.accuracy / 4);
    }

    std::erase_if(point.gradient.coordinates, [](const Coordinate& at) {
      return at.row != at.column && at.offset == 0 && std::abs(at.slope) <= at.lasso;
    });
    require_free_memory(kBytesPerCoordinate *
                        static_cast<double>(point.gradient.coordinates.size()));
    const double goal = std::max(estimate / kStepGain, tol / kTolOverGoal);
    const auto offsets = newton_step(subproblem_.size(), point.gradient.coordinates, inverse_,
                                     {cut_, goal, limits_.step_sweeps, options_.stop});
    if (!offsets) {
      // The model had no minimum, so its Hessian needs more entries of W, and better ones.
      ++failures_;
      cut_ /= 4;
      return evaluate(point, point.accuracy / 2);
    }

    const double accuracy = std::min(point.accuracy, goal < 2 * tol ? tol : goal);
    Iterate next;
    for (int halvings = 0; halvings < kMostHalvings && (forced_ || failures_ <= limits_.failures);
         ++halvings) {
      const double length = std::ldexp(1.0, -halvings);
      move(point, *offsets, length, next);
      if (evaluate(next, accuracy) &&
          (next.gradient.estimate < estimate / 2 || descends(point, *offsets, length, next))) {
        cut_ /= next.gradient.estimate > kSlowShare * estimate && estimate < kNearSolution ? 2 : 1;
        point = std::move(next);
        return true;
      }
    }
    return false;
  }

  const Subproblem& subproblem_;
  const SolveOptions& options_;
  bool forced_;  // whether the user asked for this solver by name
  NewtonLimits limits_;
  Effort effort_;
  LocalInverse inverse_;  // of the latest point that was evaluated
  double norm_bound_ = Gradient().norm_bound;
  double cut_ = kFirstCut;
  int passes_ = 0;
  int failures_ = 0;
};

}  // namespace

std::optional<ComponentSummary> solve_matrix_free(const Problem& problem,
                                                  std::span<const int> members,
                                                  const SolveOptions& options,
                                                  std::vector<Entry>& entries) {
  const auto candidates = find_candidates(problem, members, options.stop);
  if (!candidates) {
    return std::nullopt;
  }
  const Subproblem subproblem{problem, members, *candidates};
  return Newton(subproblem, options).run(entries);
}

Certificate certify_matrix_free(const Problem& problem, const SparseSymmetric& precision,
                                double tol) {
  std::vector<int> all(problem.size);
  std::iota(all.begin(), all.end(), 0);
  const auto candidates = find_candidates(problem, all, nullptr);
  if (!candidates) {
    return {};
  }
  const Subproblem subproblem{problem, all, *candidates};
  const SolveOptions options{.tol = tol, .solver = SolverChoice::sparse};
  Newton newton(subproblem, options);
  Iterate point{precision.entries};
  return newton.evaluate(point, tol) ? newton.certificate(point).value_or(Certificate())
                                     : Certificate();
}

}  // namespace eagl
