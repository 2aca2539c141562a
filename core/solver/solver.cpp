#include "core/solver/solver.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/parallel.hpp"
#include "core/solver/matrix_free/newton.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// Once one component has this share of the variables, picking out its entries costs more than
// solving for the other variables along with it.
constexpr double kNearlyAll = 0.9;

// A straight line predicts W well only nearby. So a start is extrapolated only if the penalty keeps
// more than this share of its value, and along a line only if the step is under so many times the
// one before.
constexpr double kLeastExtrapolatedShrink = 0.7;
constexpr double kMostStretch = 2;

}  // namespace

void Solution::transfer(StateStream& stream) {
  stream.matrix(precision);
  stream.value(status);
  stream.value(kkt_per_error);
  stream.value(shrink);
  covariance.transfer(stream);
  before.transfer(stream);
}

void KeptCovariance::transfer(StateStream& stream) {
  stream.values(slots);
  if (slots.empty()) {
    return;
  }

  // The last column in the storage is the last of its component, so its place gives its length.
  const Slot& last = *std::ranges::max_element(slots, {}, &Slot::offset);
  const std::size_t used = last.offset + column_stride<float>(last.place + 1);
  stream.bytes(values.reserve(square_size<float>(static_cast<int>(slots.size()))),
               used * sizeof(float));
}

// Components only merge as the penalty falls, so a path that has been solved as one component is
// not screened again.
void Solver::find_components(const Problem& problem, const Solution& from,
                             const std::atomic<bool>* stop) {
  bool may_join = keeps_covariance_ && from.status == Status::converged;
  for (int i = 0; i < problem.size && may_join; ++i) {
    may_join = problem.covariance(i, i) > 0;
  }
  if (!may_join || !from.covariance.one_component()) {
    components_.find(problem, stop);
    may_join = may_join && components_.largest() >= kNearlyAll * problem.size;
  }
  if (may_join) {
    components_.take_whole(problem.size);
  }
}

// Gives each component its place in the storage of W, and its part of the Θ to start from.
void Solver::lay_out(const Problem& problem, const Solution& from) {
  parts_.resize(std::max<std::size_t>(parts_.size(), components_.count()));
  slots_.resize(problem.size);

  std::size_t offset = 0;
  for (int c = 0; c < components_.count(); ++c) {
    const auto members = components_.members(c);
    for (const int variable : members) {
      slots_[variable] = {c, components_.place_of(variable), offset, 1};
      offset += column_stride<float>(members.size());
    }
  }
  if (keeps_covariance_) {
    covariance_.reserve(square_size<float>(problem.size));
  }
  if (components_.count() > 1) {
    starts_ = components_.split(from.precision);
  }
}

void Solver::solve_alone(const Problem& problem, int variable, double tol, Part& part) {
  const double variance = problem.covariance(variable, variable);
  const EntryPenalty& penalty = problem.diagonal[variable];
  const double theta = penalty.minimiser(variance);

  part.entries.assign(1, {0, 0, theta});
  part.summary = {};
  if (std::isinf(theta)) {
    part.summary.status = Status::diverged;
    return;
  }
  part.summary.certificate = {penalty.violation(theta, variance - 1 / theta) * theta,
                              std::log(theta)};
  if (!(part.summary.certificate.kkt <= tol)) {
    part.summary.status = Status::not_converged;
  }
  if (keeps_covariance_) {
    slots_[variable].scale = 1 / std::sqrt(theta);
    float* column = covariance_.data() + slots_[variable].offset;
    std::fill_n(column, column_stride<float>(1), 0);
    column[0] = 1;
  }
}

void Solver::solve_component(const Problem& problem, int component, const Start& start,
                             const SolveOptions& options) {
  const auto members = components_.members(component);
  Part& part = parts_[component];
  const bool only_sparse = options.solver == SolverChoice::sparse;
  if (only_sparse || (!keeps_covariance_ && options.solver == SolverChoice::automatic &&
                      members.size() >= kFewestMatrixFree && !start.warm())) {
    part.entries.assign(start.precision.begin(), start.precision.end());
    if (const auto summary = solve_matrix_free(problem, members, options, part.entries)) {
      part.summary = *summary;
      return;
    }
  }
  if (only_sparse && members.size() >= kFewestMatrixFree) {
    const auto size = static_cast<double>(members.size());
    throw TooDense({DenseSolver::memory_needed(size, problem.covariance.rows()), NAN});
  }

  thread_local DenseSolver small;
  thread_local DenseSolver small_low_memory(true);
  const bool is_small = members.size() < kParallelSize;
  DenseSolver* solver = is_small ? &small_low_memory : &large_low_memory_;
  if (keeps_covariance_) {
    solver = is_small ? &small : &large_;
    solver->reserve(is_small ? std::min(problem.size, kParallelSize) : problem.size);
  }
  part.summary = solver->solve(problem, members, start, options,
                               {covariance_.data(), slots_.data(), part.entries});
}

Start Solver::start_from(const Solution& from, double shrink) const {
  Start start{.old = from.covariance.view(),
              .shrink = shrink,
              .extrapolated = !from.covariance.slots.empty() && shrink > kLeastExtrapolatedShrink,
              .kkt_per_error = from.kkt_per_error};

  // This step in the penalty, over the step before.
  const double stretch = from.shrink * (1 - shrink) / (1 - from.shrink);
  if (stretch > 0 && stretch < kMostStretch) {
    start.older = from.before.view();
    start.stretch = stretch;
  }
  return start;
}

// The whole is as good as its worst component. Each component's entries are already by column and
// then by row, so they are merged a column at a time.
void Solver::collect(const Problem& problem, Solution& to) {
  to.status = Status::converged;
  to.certificate = {0, 0};
  to.sweeps = 0;
  to.stage = Stage::first;
  std::size_t largest = 1;
  for (int c = 0; c < components_.count(); ++c) {
    const ComponentSummary& summary = parts_[c].summary;
    to.status = std::max(to.status, summary.status);
    to.certificate.kkt = std::max(to.certificate.kkt, summary.certificate.kkt);
    to.certificate.log_det += summary.certificate.log_det;
    to.sweeps = std::max(to.sweeps, summary.sweeps);
    to.stage = std::max(to.stage, summary.stage);
    if (components_.members(c).size() > largest) {
      largest = components_.members(c).size();
      to.kkt_per_error = summary.kkt_per_error;
    }
    parts_[c].merged = 0;
  }

  to.precision.size = problem.size;
  to.precision.entries.clear();
  const bool found = std::isfinite(to.certificate.kkt);
  if (found && components_.count() == 1) {
    std::swap(to.precision.entries, parts_[0].entries);
  }
  for (int j = 0; j < problem.size && found && components_.count() > 1; ++j) {
    const auto members = components_.members(slots_[j].component);
    Part& part = parts_[slots_[j].component];
    for (; part.merged < part.entries.size() && part.entries[part.merged].column == slots_[j].place;
         ++part.merged) {
      const Entry& entry = part.entries[part.merged];
      to.precision.entries.push_back({members[entry.row], j, entry.value});
    }
  }
  if (keeps_covariance_) {
    std::swap(to.covariance.values, covariance_);
    std::swap(to.covariance.slots, slots_);
  } else {
    to.covariance.slots.clear();
    parts_.clear();
    starts_.clear();
  }
}

void Solver::solve(const Problem& problem, const Solution& from, double shrink,
                   const SolveOptions& options, Solution& to) {
  throw_if_stopped(options.stop);
  keeps_covariance_ = problem.size <= kLargestKept && problem.covariance.is_matrix() &&
                      options.solver != SolverChoice::sparse;
  find_components(problem, from, options.stop);
  lay_out(problem, from);

  const bool warm =
      from.status == Status::converged && !(keeps_covariance_ && from.covariance.slots.empty());
  const Start shared = warm ? start_from(from, shrink) : Start();
  const auto solve_from_start = [&](int c) {
    Start start = shared;
    if (warm) {
      start.precision = components_.count() > 1 ? starts_[c] : from.precision.entries;
    }
    solve_component(problem, c, start, options);
  };

  // Threads share the small components among them, and work together on each large one.
  for_each_index(components_.count(), problem.size >= kParallelSize, [&](int c) {
    const auto members = components_.members(c);
    if (members.size() == 1) {
      solve_alone(problem, members[0], options.tol, parts_[c]);
    } else if (members.size() < kParallelSize) {
      solve_from_start(c);
    }
  });
  for (int c = 0; c < components_.count(); ++c) {
    if (components_.members(c).size() >= kParallelSize) {
      solve_from_start(c);
    }
  }

  to.kkt_per_error = shared.kkt_per_error;
  to.shrink = shrink;
  if (warm && &to == &from) {
    std::swap(to.before, to.covariance);
  } else {
    to.before.slots.clear();
  }
  collect(problem, to);
}

}  // namespace eagl
