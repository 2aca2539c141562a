#include "core/solver/matrix_free/newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/solver/matrix_free/definiteness.hpp"
#include "core/solver/matrix_free/newton_step.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// Past this many multiplications a column, a pass over 100,000 columns takes minutes.
constexpr double kMostColumnWork = 40'000;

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
        insists_(options.solver == SolverChoice::sparse),
        effort_{insists_ ? std::max(10 * kMostColumnWork, 4e9 / subproblem.size())
                         : std::min(kMostColumnWork, 2.0 * subproblem.size()),
                options.stop} {}

  // Finds the gradient, with errors of at most a third of `accuracy`. Returns false if Θ is not
  // shown to be positive definite, or if the effort is not enough.
  bool evaluate(Iterate& point, double accuracy) {
    ++passes_;
    UnitMatrix& a = point.matrix;
    if (!a.assign(subproblem_.size(), point.entries)) {
      return false;
    }
    point.least_eigenvalue = least_eigenvalue_bound(a, effort_);
    point.accuracy = accuracy;

    const double for_edges = std::sqrt(point.least_eigenvalue * accuracy / 3);
    const double margin = subproblem_.candidates.margin / std::ranges::max(a.scales);
    const auto residual = [&](int j) {
      const double for_others = (margin / a.scales[j] / 2 + accuracy / 3) / (1.1 * reach_);
      return accuracy > options_.tol ? for_edges : std::min(for_edges, for_others);
    };
    if (point.least_eigenvalue == 0) {
      ++setbacks_;
      return false;
    }
    // The last pass takes several times the work of a rough one.
    const bool rough = !insists_ && accuracy > 5 * options_.tol;
    if (!inverse_.compute(a, residual, {effort_.work / (rough ? 2 : 1), effort_.stop})) {
      setbacks_ += insists_ ? 1 : 3;
      return false;
    }
    point.gradient = find_gradient(subproblem_, point.entries, a, point.least_eigenvalue, inverse_,
                                   options_.stop);
    reach_ = point.gradient.reach;
    return true;
  }

  std::optional<Certificate> certificate(const Iterate& point) const {
    const auto log_det = local_log_det(point.matrix, point.least_eigenvalue, options_.tol / 10,
                                       {4 * effort_.work, effort_.stop});
    return log_det ? std::optional(Certificate{point.gradient.bound, *log_det}) : std::nullopt;
  }

  std::optional<BlockSummary> run(std::vector<Entry>& entries) {
    Iterate point;
    if (!start(entries, point)) {
      return std::nullopt;
    }
    while (point.gradient.bound > options_.tol) {
      if (passes_ > (insists_ ? 300 : 40) || setbacks_ > (insists_ ? 50 : 4) || !improve(point)) {
        return std::nullopt;
      }
    }
    const auto found = certificate(point);
    if (!found) {
      return std::nullopt;
    }
    std::erase_if(point.entries, [](const Entry& entry) { return entry.value == 0; });
    entries = std::move(point.entries);
    return BlockSummary{.certificate = *found, .sweeps = passes_};
  }

 private:
  double target_of(const Coordinate& at) const {
    return at.row == at.column ? subproblem_.problem.diagonal[subproblem_.members[at.row]].target
                               : 0;
  }

  bool start(const std::vector<Entry>& entries, Iterate& point) {
    const Problem& problem = subproblem_.problem;
    const std::span<const int> members = subproblem_.members;
    const double accuracy = std::max(options_.tol, 3e-3);
    std::ranges::copy_if(entries, std::back_inserter(point.entries), [&](const Entry& entry) {
      return entry.row == entry.column ||
             std::isfinite(problem.lasso_at(members[entry.row], members[entry.column]));
    });
    if (!entries.empty() && evaluate(point, accuracy)) {
      return true;
    }
    if (!entries.empty() && point.entries.size() == entries.size() && !insists_) {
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
    return achieved <= 0.01 * promised;
  }

  bool improve(Iterate& point) {
    const double tol = options_.tol;
    const double estimate = point.gradient.estimate;
    if (estimate < point.accuracy / 4) {
      return evaluate(point, point.accuracy > tol ? tol : point.accuracy / 4);
    }

    std::erase_if(point.gradient.coordinates, [](const Coordinate& at) {
      return at.row != at.column && at.offset == 0 && std::abs(at.slope) <= at.lasso;
    });
    require_free_memory(kBytesPerCoordinate *
                        static_cast<double>(point.gradient.coordinates.size()));
    const double goal = std::max(estimate / 20, tol / 5);
    const auto offsets = newton_step(subproblem_.size(), point.gradient.coordinates, inverse_,
                                     {cut_, goal, insists_ ? 1000 : 50, options_.stop});
    if (!offsets) {
      ++setbacks_;
      cut_ /= 4;
      return evaluate(point, point.accuracy / 2);
    }

    const double accuracy = std::min(point.accuracy, goal < 2 * tol ? tol : goal);
    Iterate trial;
    for (int halvings = 0; halvings < 12 && (insists_ || setbacks_ <= 4); ++halvings) {
      const double length = std::ldexp(1.0, -halvings);
      move(point, *offsets, length, trial);
      if (evaluate(trial, accuracy) &&
          (trial.gradient.estimate < estimate / 2 || descends(point, *offsets, length, trial))) {
        cut_ /= trial.gradient.estimate > 0.4 * estimate && estimate < 0.02 ? 2 : 1;
        point = std::move(trial);
        return true;
      }
    }
    return false;
  }

  const Subproblem& subproblem_;
  const SolveOptions& options_;
  bool insists_;
  Effort effort_;
  LocalInverse inverse_;  // of the latest point that was evaluated
  double reach_ = Gradient().reach;
  double cut_ = 0.01;
  int passes_ = 0;
  int setbacks_ = 0;
};

}  // namespace

std::optional<BlockSummary> solve_matrix_free(const Problem& problem, std::span<const int> members,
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
