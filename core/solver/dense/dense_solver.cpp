#include "core/solver/dense/dense_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>
#include <utility>

#include "core/solver/dense/sampled_kkt.hpp"
#include "core/solver/dense/slab_sweep.hpp"
#include "core/solver/dense/sweep.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// How the sweeps of one stage ended.
enum class Ending {
  certified,
  out_of_sweeps,  // the caller's limit was reached, with a positive definite Θ
  stalled,        // this precision can take the error no further
  broke_down,     // W was found not to be positive definite
  diverged,       // Θ grew without bound
};

// In a smaller component a sweep costs next to nothing, so the sweeps are plain ones: they skip no
// column and use no over-relaxation.
constexpr int kFewestToSkip = 16;

// A tolerance near λ would pass almost any graph, so the sweeps also aim at λ over this.
constexpr double kLambdaOverTol = 20;

// A failed certificate is wasted work, so the sweeps aim at a share of the error that should just
// pass. After a failure they aim at a share of what would have passed, but ask for no more than a
// hundredfold gain, since a Θ that is not yet positive definite has an infinite certificate.
constexpr double kGoalShare = 0.6;
constexpr double kRetryShare = 0.7;
constexpr double kLeastRetryShare = 0.01;

// The rate is the share of the error that a sweep leaves. It is guessed until two sweeps can be
// compared, and bounded so that one good sweep does not make the next one's lassos needlessly
// exact.
constexpr double kFirstRate = 0.3;
constexpr double kLeastRate = 0.1;

// Each lasso is solved to this share of the error that the sweep is expected to leave. More
// accuracy would be undone by the updates of the other columns.
constexpr double kLassoShare = 0.04;
constexpr double kPlainLassoShare = 0.02;

// SweepSettings::slack, with and without shortcuts. A violation that waits saves solving a lasso
// again, but a large one could cost W its definiteness.
constexpr double kUsualSlack = 0.05;
constexpr double kCarefulSlack = 1e-3;

// A column is skipped if its error is under this share of the worst, or already meets the goal: its
// update would not bring the end nearer.
constexpr double kSkippedShare = 0.3;

// Over-relaxation moves W past a point that is known to be positive definite. It is used only while
// the error is under this share of the least Schur complement, 1 / max Θ_jj.
constexpr double kMostRelaxedError = 0.1;

// A sweep counts as progress if it brings the error under this share of the smallest so far.
constexpr double kProgressShare = 0.99;

// 1 / Θ_jj is a difference of two numbers near 1, so past this Θ_jj single precision leaves it only
// about four digits.
constexpr double kMostSingleTheta = 1e3;

// Before the first sweep, the error is taken to be the change in λ, but at least this share of λ:
// weights may have changed though λ has not. After single precision it is near that one's rounding.
constexpr double kLeastFirstError = 0.1;
constexpr double kErrorAfterSingle = 1e-5;

// With so many members in the mean working set, a large component's inverse is nearly all dense.
constexpr double kDenseMembers = 16;

// From this size on, a sample of its certificate is worth taking first, unless the solve before has
// shown what error will pass. The whole is up to about twice the sample.
constexpr int kFewestToSample = 800;
constexpr double kSampleMargin = 2;

// Slabs gain once W has outgrown a core's caches, unless most columns could be skipped, and they
// share better between threads. A slab admits every violation at once, so it needs a start whose
// penalty was not much larger, or else a small error and working sets that have stopped growing.
// Its lassos miss some changes, so it bears less over-relaxation, and is given up if it makes no
// progress.
constexpr int kFewestForSlabs = 1500;
constexpr double kLeastSlabProducts = 3.4e8;  // in a sweep: 85 members each at 2,000 variables
constexpr double kLeastSlabShare = 0.3;
constexpr double kLeastNearShrink = 0.8;
constexpr double kMostSlabRelaxation = 1.3;
constexpr double kMostSlabError = 0.5;   // as a share of λ
constexpr double kMostSlabGrowth = 1.1;  // of the mean working set, in the sweep before
constexpr int kSlabPatience = 3;

template <class Real>
bool suits_slabs(const DenseComponent<Real>& component, double members_each, double skip_below) {
  const auto is_due = [&](Real error) { return !(error < skip_below); };
  return component.size >= kFewestForSlabs && component.size <= kMostInSlabs &&
         members_each >= kDenseMembers &&
         members_each * component.size * component.size >= kLeastSlabProducts &&
         std::count_if(component.errors, component.errors + component.size, is_due) >=
             kLeastSlabShare * component.size;
}

// The factor by which entries of W without an edge are over-relaxed. They converge more slowly the
// more entries of a column are held at their bounds by edges, and a solve that has taken many
// sweeps has only slowly converging errors left. So the factor grows with each member of a working
// set and with each sweep, after the first two. It stays well under 2, where over-relaxation
// diverges.
double relaxation_for(double members_each, int sweeps) {
  constexpr double kPerMember = 0.02;
  constexpr double kMostForMembers = 0.35;
  constexpr double kPerSweep = 0.1;
  constexpr double kMostForSweeps = 0.5;
  return 1 + std::max(std::clamp(kPerMember * (members_each - 2), 0.0, kMostForMembers),
                      std::min(kPerSweep * (sweeps - 2), kMostForSweeps));
}

// The ratio of the certificate to the estimated error that the next solve should expect. Too low a
// ratio wastes a certificate, and the error of sweeps that skip columns is a rough guide, so after
// those the ratio may fall only gradually. The bounds keep one odd solve from misleading the next.
double next_kkt_per_error(double observed, double before, bool plain) {
  constexpr double kLeastKeptShare = 0.7;
  constexpr double kLeastRatio = 0.3;
  constexpr double kLeastPlainRatio = 0.1;
  constexpr double kMostRatio = 1e3;
  const double least = plain ? kLeastPlainRatio : std::max(kLeastKeptShare * before, kLeastRatio);
  return std::clamp(observed, least, kMostRatio);
}

// The inverse of a component's S, or nothing if S is singular as far as double precision can tell:
// some variable keeps less than kLeastResidualShare of its variance, given the others.
std::vector<Entry> unpenalised_solution(const CovarianceView& covariance,
                                        std::span<const int> members, SparseInverse& inverse,
                                        const std::atomic<bool>* stop) {
  constexpr double kLeastResidualShare = 1e-10;
  const int size = static_cast<int>(members.size());
  if (!covariance.is_matrix() && covariance.rows() <= size) {
    return {};
  }
  require_free_memory(sizeof(Entry) * (size + 1.0) * size / 2);
  std::vector<Entry> entries;
  entries.reserve((size + std::size_t{1}) * size / 2);
  for (int j = 0; j < size; ++j) {
    throw_if_stopped(stop);
    for (int i = 0; i <= j; ++i) {
      entries.push_back({i, j, covariance(members[i], members[j])});
    }
  }
  if (!inverse.invert(size, entries, stop)) {
    return {};
  }
  for (auto& [row, column, value] : entries) {
    if (row == column && !(kLeastResidualShare * value * inverse(row, row) < 1)) {
      return {};
    }
    value = inverse(row, column);
  }
  return entries;
}

// One stage: it sweeps over a component until the certificate holds, or it cannot go on.
struct Ascent {
  const Problem& problem;
  std::span<const int> members;
  SolveOptions options;
  Certifier& certifier;
  std::vector<Entry>& entries;
  ComponentSummary& summary;
  bool low_memory;

  // 0 if it is not worth guessing.
  template <class Real>
  double guess_certificate(const DenseComponent<Real>& component) const {
    if constexpr (std::is_same_v<Real, float>) {
      const bool knows_ratio = summary.kkt_per_error != Start().kkt_per_error;
      if (!knows_ratio && component.size >= kFewestToSample && component.ridge == 0 &&
          component.mean_set_size() >= kDenseMembers) {
        return kSampleMargin * sampled_kkt(component, entries);
      }
    }
    return 0;
  }

  // `error` is a guess at that of the start, which `is_near` if it is from a like penalty.
  template <class Real>
  Ending run(DenseComponent<Real>& component, double error, bool is_near = false) {
    // An error of a few roundings cannot be reduced. Single precision gives up sooner than double,
    // both in all and after sweeps without progress, since it has double to fall back on.
    constexpr bool kSingle = sizeof(Real) == 4;
    constexpr double kNoise = 8 * std::numeric_limits<Real>::epsilon();
    constexpr int kMostSweeps = kSingle ? 300 : 3000;
    constexpr int kPatience = kSingle ? 10 : 100;

    const bool shortcuts = summary.stage < Stage::cold_start;
    const bool plain = component.size < kFewestToSkip;
    const double tol = component.lambda > 0
                           ? std::min(options.tol, component.least_lambda / kLambdaOverTol)
                           : options.tol;
    double goal = kGoalShare * tol / summary.kkt_per_error;
    double smallest = std::numeric_limits<double>::infinity();
    double rate = kFirstRate;
    double theta = 0;  // the largest Θ_jj
    double members_each = 0;
    bool may_use_slabs = kSingle && summary.stage == Stage::first && component.ridge == 0;

    for (int count = 0, without_progress = 0;; ++count) {
      const double members_before = std::exchange(members_each, component.mean_set_size());
      SweepSettings settings{.accuracy = (plain ? kPlainLassoShare : kLassoShare) * rate * error,
                             .slack = shortcuts ? kUsualSlack : kCarefulSlack,
                             .plain = plain};
      if (shortcuts && count > 0 && !plain) {
        settings.skip_below = std::max(std::min(goal, error), kSkippedShare * error);
        settings.relaxation =
            error * theta < kMostRelaxedError ? relaxation_for(members_each, count) : 1;
      }
      const bool has_settled = count > 0 && error < kMostSlabError * component.lambda &&
                               members_each <= kMostSlabGrowth * members_before;
      if (may_use_slabs && (is_near || has_settled) &&
          suits_slabs(component, members_each, settings.skip_below)) {
        settings.in_slabs = true;
        settings.relaxation = std::min(settings.relaxation, kMostSlabRelaxation);
      }
      const double previous = std::exchange(error, sweep(component, settings, options.stop));
      ++summary.sweeps;
      if (std::isnan(error)) {
        return Ending::broke_down;
      }
      rate = count == 0 ? rate : std::clamp(error / previous, kLeastRate, 1.0);
      error = std::min(error, 1.0);

      theta = 0;
      for (int j = 0; j < component.size; ++j) {
        theta = std::max(theta, component.columns[j].theta);
      }
      if (theta > options.divergence) {
        return Ending::diverged;
      }
      without_progress = error < kProgressShare * smallest ? 0 : without_progress + 1;
      smallest = without_progress == 0 ? error : smallest;
      may_use_slabs = may_use_slabs && without_progress < kSlabPatience;

      const bool stalled = without_progress > kPatience || count == kMostSweeps || error < kNoise ||
                           (kSingle && theta > kMostSingleTheta);
      const bool at_limit = summary.sweeps >= options.most_sweeps;
      if (error > goal && !stalled && !at_limit) {
        continue;
      }

      component.extract(entries);
      if (const double guess = stalled || at_limit ? 0 : guess_certificate(component);
          guess > options.tol) {
        goal = error * std::clamp(options.tol / guess, kLeastRetryShare, kRetryShare);
        continue;
      }
      summary.certificate = certifier.certify(problem, members, entries, options.stop);
      const double kkt = summary.certificate.kkt;
      if (kkt <= options.tol) {
        summary.kkt_per_error =
            next_kkt_per_error(kkt / std::max(error, kNoise), summary.kkt_per_error, plain);
        return Ending::certified;
      }
      if (at_limit && std::isfinite(kkt)) {
        return Ending::out_of_sweeps;
      }
      if (stalled) {
        return Ending::stalled;
      }
      goal = error * std::clamp(kRetryShare * options.tol / kkt, kLeastRetryShare, kRetryShare);
      if (low_memory && kSingle) {
        component.load_covariance();  // the certificate's inverse has overwritten it
      }
    }
  }
};

}  // namespace

void DenseSolver::reserve(int size) {
  single_squares_.s.reserve(square_size<float>(size));
  single_squares_.limits.reserve(square_size<float>(size));
  certifier_.inverse().reserve(size);
}

// Two square matrices of floats take 8 bytes an entry. The order of elimination takes a bit for
// each entry and its factors a few more, and S is computed from a copy of the rows.
double DenseSolver::memory_needed(double size, double n) {
  return 8.4 * size * size + (8 * n + 4000) * size;
}

// The low-memory form usually has no old W, and then inverts the old Θ. If that fails, it starts
// cold.
Start DenseSolver::with_inverse(Start start, int size, const std::atomic<bool>* stop) {
  if (!low_memory_ || start.warm()) {
    return start;
  }
  SparseInverse& inverse = certifier_.inverse();
  if (start.precision.empty() || !inverse.invert(size, start.precision, stop)) {
    return {};
  }
  return {.precision = start.precision, .shrink = start.shrink, .inverse = &inverse};
}

DenseComponent<float>::Storage DenseSolver::single_storage(const Problem& problem,
                                                           std::span<const int> members,
                                                           const Output& output) {
  const int size = static_cast<int>(members.size());
  const std::size_t square = square_size<float>(size);
  if (!low_memory_) {
    // In a large component, the limits for a uniform λ take less time to work out than to read.
    const bool stored = size < kParallelSize || !problem.lasso.uniform();
    return {output.covariance + output.slots[members[0]].offset, single_squares_.s.reserve(square),
            stored ? single_squares_.limits.reserve(square) : nullptr};
  }
  require_free_memory(memory_needed(size, problem.covariance.rows()),
                      single_squares_.w.bytes() + certifier_.inverse().bytes_held());
  return {single_squares_.w.reserve_exactly(square),
          static_cast<float*>(certifier_.inverse().reserve(size)), nullptr};
}

DenseComponent<double>::Storage DenseSolver::double_storage(int size) {
  const std::size_t square = square_size<double>(size);
  auto& [w, s, limits] = double_squares_;
  if (!low_memory_) {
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

ComponentSummary DenseSolver::solve(const Problem& problem, std::span<const int> members,
                                    const Start& start, const SolveOptions& options,
                                    const Output& output) {
  const int size = static_cast<int>(members.size());
  ComponentSummary summary{.kkt_per_error = start.kkt_per_error};
  Ascent ascent{problem, members, options, certifier_, output.entries, summary, low_memory_};

  const DenseComponent<float>::Storage storage = single_storage(problem, members, output);
  Start first = with_inverse(start, size, options.stop);
  single_.load(problem, members, first, 0, storage);
  const double first_error =
      single_.lambda * std::max(first.warm() ? 1 - first.shrink : 0, kLeastFirstError);
  const bool is_near = first.warm() && first.shrink > kLeastNearShrink;
  Ending ending = ascent.run(single_, first_error, is_near);
  const bool took_risks = first.extrapolated || size >= kFewestForSlabs;
  if (took_risks && (ending == Ending::broke_down || ending == Ending::diverged)) {
    summary.stage = Stage::safe_start;
    first = with_inverse(start, size, options.stop);
    first.extrapolated = false;
    single_.load(problem, members, first, 0, storage);
    ending = ascent.run(single_, first_error);
  }
  for (int j = 0; j < size && !low_memory_; ++j) {
    output.slots[members[j]].scale = single_.columns[j].scale;
  }

  // The W that is kept for the next solve is the one in single precision.
  const auto in_double = [&](Stage stage, const Start& from, double least, double error) {
    summary.stage = stage;
    double_.load(problem, members, with_inverse(from, size, options.stop), least,
                 double_storage(size));
    ending = ascent.run(double_, error);
    for (int j = 0; j < size && !low_memory_; ++j) {
      std::copy_n(double_.w + j * double_.stride, size, single_.w + j * single_.stride);
    }
  };

  const auto finished = [&] {
    return ending == Ending::certified || ending == Ending::out_of_sweeps;
  };
  if (ending == Ending::stalled) {
    const Start reached{{low_memory_ ? nullptr : output.slots, output.covariance}, output.entries};
    in_double(Stage::double_precision, reached, 0, kErrorAfterSingle);
  }
  if (!finished()) {
    in_double(Stage::cold_start, {}, 0, first_error);
  }

  // Raising the weights to this floor uses up half of the tolerance. An infinite λ says nothing of
  // the finite weights, which may be under it too.
  const double floor = options.tol / 2;
  const bool under_floor = single_.least_lambda < floor || std::isinf(problem.lasso.lambda);
  const bool penalised = problem.lasso.lambda > 0 || problem.ridge > 0;
  if (!finished() && penalised && under_floor) {
    in_double(Stage::raised_penalty, {}, floor, options.tol / kLambdaOverTol);
  }

  if (ending == Ending::diverged || ending == Ending::broke_down) {
    SparseInverse& inverse = certifier_.inverse();
    const std::vector<Entry> unpenalised =
        unpenalised_solution(problem.covariance, members, inverse, options.stop);
    if (!unpenalised.empty()) {
      ascent.options.divergence = HUGE_VAL;
      in_double(Stage::cold_start, {.precision = unpenalised, .shrink = 0, .inverse = &inverse}, 0,
                kErrorAfterSingle);
    }
  }

  if (low_memory_ && size >= kParallelSize) {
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
