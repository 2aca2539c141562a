#include "core/solver/block_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/solver/memory.hpp"
#include "core/solver/sweep.hpp"

namespace eagl {
namespace {

enum class Ending { certified, out_of_sweeps, out_of_precision, broke_down, diverged };

// In a smaller block a sweep costs next to nothing, so the sweeps are plain ones.
constexpr int kFewestToSkip = 16;

// The more entries of a column are pinned by edges, the more slowly the others settle; and a solve
// that has taken many sweeps has only slow errors left.
template <class Real>
double relaxation_for(const Block<Real>& block, int sweeps) {
  double members = 0;
  for (int j = 0; j < block.size; ++j) {
    members += block.columns[j].set.size();
  }
  return 1 + std::max(std::clamp(0.02 * (members / block.size - 2), 0.0, 0.35),
                      std::min(0.1 * (sweeps - 2), 0.5));
}

// Sweeps on a block until its certificate holds.
struct Ascent {
  const Problem& problem;
  std::span<const int> members;
  const SolveOptions& options;
  Certifier& certifier;
  std::vector<Entry>& entries;
  BlockSummary& summary;
  bool lean;

  template <class Real>
  Ending run(Block<Real>& block, double first_step, bool accelerate) {
    constexpr bool kSingle = sizeof(Real) == 4;
    constexpr double kNoise = 2 * std::numeric_limits<Real>::epsilon();
    constexpr int kMostSweeps = kSingle ? 300 : 3000;
    constexpr int kPatience = kSingle ? 10 : 100;

    // A tolerance near λ would pass almost any graph, so the sweeps aim well under λ too.
    const double tol =
        block.lambda > 0 ? std::min(options.tol, block.least_lambda / 20) : options.tol;
    double goal = 0.6 * tol / summary.pace.amplification;
    double doubt = first_step;
    double smallest = std::numeric_limits<double>::infinity();
    double rate = 0.3;
    double theta = 0;
    const bool plain = block.size < kFewestToSkip;

    for (int count = 0, idle = 0;; ++count) {
      // Each lasso is solved to a small share of the doubt that the sweep is expected to leave.
      SweepSettings settings{.accuracy = (plain ? 0.02 : 0.04) * rate * doubt,
                             .slack = accelerate ? 0.05 : 1e-3,
                             .plain = plain};

      // The columns that are in little doubt, for the goal or beside the worst, can wait.
      if (accelerate && count > 0 && !plain) {
        settings.settled = std::max(std::min(goal, doubt), 0.3 * doubt);
        settings.relaxation = doubt * theta < 0.1 ? relaxation_for(block, count) : 1;
      }
      const double previous = doubt;
      doubt = sweep(block, settings, options.stop);
      ++summary.sweeps;
      if (std::isnan(doubt)) {
        return Ending::broke_down;
      }
      rate = count == 0 ? rate : std::clamp(doubt / previous, 0.1, 1.0);
      doubt = std::min(doubt, 1.0);

      theta = 0;
      for (int j = 0; j < block.size; ++j) {
        theta = std::max(theta, block.columns[j].theta);
      }
      if (theta > options.divergence) {
        return Ending::diverged;
      }
      idle = doubt < 0.99 * smallest ? 0 : idle + 1;
      smallest = idle == 0 ? doubt : smallest;

      const bool spent = idle > kPatience || count == kMostSweeps || doubt < 4 * kNoise ||
                         (kSingle && theta > 1e3);
      const bool late = summary.sweeps >= options.most_sweeps;
      if (doubt > goal && !spent && !late) {
        continue;
      }

      block.extract(entries);
      summary.certificate = certifier.certify(problem, members, entries, options.stop);
      const double kkt = summary.certificate.kkt;
      if (kkt <= options.tol) {
        // A doubt is a rougher guide than a step, so one lucky certificate counts for little.
        double& amplification = summary.pace.amplification;
        const double least = plain ? 0.1 : std::max(0.7 * amplification, 0.3);
        amplification = std::clamp(kkt / std::max(doubt, 4 * kNoise), least, 1e3);
        return Ending::certified;
      }
      if (late && std::isfinite(kkt)) {
        return Ending::out_of_sweeps;
      }
      if (spent) {
        return Ending::out_of_precision;
      }
      goal = doubt * std::clamp(0.7 * options.tol / kkt, 0.01, 0.7);
      if (lean && kSingle) {
        block.load_covariance();
      }
    }
  }
};

}  // namespace

void BlockSolver::reserve(int size) {
  single_squares_.s.reserve(square_size<float>(size));
  single_squares_.limits.reserve(square_size<float>(size));
  certifier_.inverse().reserve(size);
}

// Beside the two squares, the order of elimination takes a bit for each entry and its factors a few
// more, and tiles are computed from a copy of the rows.
double BlockSolver::memory_needed(double size, double n) {
  return 8.4 * size * size + (8 * n + 4000) * size;
}

Start BlockSolver::with_inverse(Start start, int size, const std::atomic<bool>* stop) {
  if (!lean_) {
    return start;
  }
  SparseInverse& inverse = certifier_.inverse();
  if (start.precision.empty() || !inverse.invert(size, start.precision, stop)) {
    return {};
  }
  return {.precision = start.precision, .shrink = start.shrink, .inverse = &inverse};
}

Block<float>::Storage BlockSolver::single_storage(const Problem& problem,
                                                  std::span<const int> members,
                                                  const Output& output) {
  const int size = static_cast<int>(members.size());
  const std::size_t square = square_size<float>(size);
  if (!lean_) {
    // In a large block, the limits of one λ take less time to work out than to read.
    const bool stored = size < kParallelSize || !problem.lasso.uniform();
    return {output.covariance + output.slots[members[0]].offset, single_squares_.s.reserve(square),
            stored ? single_squares_.limits.reserve(square) : nullptr};
  }
  require_free_memory(memory_needed(size, problem.covariance.rows()),
                      single_squares_.w.bytes() + certifier_.inverse().bytes_held());
  return {single_squares_.w.reserve_exactly(square),
          static_cast<float*>(certifier_.inverse().reserve(size)), nullptr};
}

Block<double>::Storage BlockSolver::double_storage(int size) {
  const std::size_t square = square_size<double>(size);
  auto& [w, s, limits] = double_squares_;
  if (!lean_) {
    return {w.reserve(square), s.reserve(square), limits.reserve(square)};
  }
  const double others = certifier_.inverse().bytes_held();
  require_free_memory(16.0 * static_cast<double>(square) + others,
                      w.bytes() + s.bytes() + single_squares_.w.bytes() + others);
  if (size >= kParallelSize) {
    single_squares_ = {};
  }
  return {w.reserve_exactly(square), s.reserve_exactly(square), nullptr};
}

// Single precision is twice as fast and is enough for most problems. The others climb a ladder.
BlockSummary BlockSolver::solve(const Problem& problem, std::span<const int> members,
                                const Start& start, const Pace& pace, const SolveOptions& options,
                                const Output& output) {
  const int size = static_cast<int>(members.size());
  BlockSummary summary{.pace = pace};
  Ascent ascent{problem, members, options, certifier_, output.entries, summary, lean_};

  const Block<float>::Storage storage = single_storage(problem, members, output);
  Start first = with_inverse(start, size, options.stop);
  single_.load(problem, members, first, 0, storage);
  const double first_step = single_.lambda * (first.warm() ? std::max(1 - first.shrink, 0.1) : 0.1);
  Ending ending = ascent.run(single_, first_step, true);
  if (first.bold && (ending == Ending::broke_down || ending == Ending::diverged)) {
    first.bold = false;
    single_.load(problem, members, first, 0, storage);
    ending = ascent.run(single_, first_step, true);
  }
  for (int j = 0; j < size && !lean_; ++j) {
    output.slots[members[j]].scale = single_.columns[j].scale;
  }

  const auto in_double = [&](const Start& from, double floor, double step, bool accelerate) {
    double_.load(problem, members, with_inverse(from, size, options.stop), floor,
                 double_storage(size));
    ending = ascent.run(double_, step, accelerate);
    for (int j = 0; j < size && !lean_; ++j) {
      std::copy_n(double_.w + j * double_.stride, size, single_.w + j * single_.stride);
    }
  };

  const auto settled = [&] {
    return ending == Ending::certified || ending == Ending::out_of_sweeps;
  };
  if (ending == Ending::out_of_precision) {
    in_double({{output.slots, output.covariance}, output.entries, 1}, 0, 1e-5, true);
  }
  if (!settled()) {
    in_double({}, 0, first_step, false);
  }

  // With singular S and λ far under tol, Θ is too ill-conditioned for double precision. The
  // solution at a λ just under tol is not, and it meets the certificate of the problem as it was
  // posed.
  const bool faint = single_.least_lambda < options.tol / 2 || std::isinf(problem.lasso.lambda);
  const bool penalised = problem.lasso.lambda > 0 || problem.ridge > 0;
  if (!settled() && penalised && faint) {
    in_double({}, options.tol / 2, options.tol / 20, false);
  }

  if (lean_ && size >= kParallelSize) {
    double_squares_ = {};
  }
  if (ending != Ending::certified) {
    summary.status = ending == Ending::diverged ? Status::diverged : Status::not_converged;
    if (ending == Ending::broke_down || ending == Ending::diverged) {
      summary.certificate = {};
      output.entries.clear();
    }
  }
  return summary;
}

}  // namespace eagl
