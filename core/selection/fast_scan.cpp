#include "core/selection/fast_scan.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "core/estimators/registry.hpp"
#include "core/notes/wording.hpp"

namespace eagl {
namespace {

// The winner may move by two points.
constexpr int kMostChecks = 5;

// The other folds' errors differ from the checked one's. What anchoring leaves of an error in the
// difference between two points is taken to be at most this share of it.
constexpr double kUnexplainedShare = 0.5;

// A choice that may lose this share of the loss's standard error is as good as a tie.
constexpr double kHarmlessShare = 0.1;

// On a finer grid, the losses of neighbours differ by no more than their errors.
constexpr double kLeastGridRatio = 1.04;

bool has_fine_grid(const Method& method, const SelectionOptions& options) {
  const std::vector<double> gammas = given_gammas(method);
  const auto close = [](double larger, double next) { return larger < kLeastGridRatio * next; };
  return gammas.empty() ? options.grid_ratio < kLeastGridRatio
                        : std::ranges::adjacent_find(gammas, close) != gammas.end();
}

bool has_estimate(const PointFit& fit) {
  return fit.status == Status::converged;
}

// The approximate fits of the folds, and the certified ones that correct them.
class Anchors {
 public:
  Anchors(const Method& method, const Sample& sample, GridSolves& solves)
      : method_(method), p_(static_cast<double>(sample.dimension())), solves_(solves) {}

  int count() const { return static_cast<int>(certified_.size()); }
  int points() const { return static_cast<int>(approximate_.size()); }

  // Takes in the points that have been solved since. Returns whether there were any.
  bool catch_up() {
    const int before = points();
    while (points() < solves_.size() && !solves_[points()].folds.empty()) {
      approximate_.push_back(solves_[points()].folds);
    }
    return points() > before;
  }

  const PointFit* first_failure() const {
    const auto failed = std::ranges::find_if_not(approximate_.back(), has_estimate);
    return failed == approximate_.back().end() ? nullptr : &*failed;
  }

  // From the dense end, where the paths are.
  std::vector<int> unchecked_around(int best) const {
    std::vector<int> wanted;
    for (int k = std::min(best + 1, points() - 1); k >= std::max(best - 1, 0); --k) {
      if (!certified_.contains(k)) {
        wanted.push_back(k);
      }
    }
    return wanted;
  }

  void add(int k, const PointFit& fit) { certified_[k] = fit; }

  // A point takes the error of the next one that was checked. There is none while the graph is
  // empty, so a sparser point takes a share of it, in proportion to its edges.
  void apply() const {
    for (int k = 0; k < points() && count() > 0; ++k) {
      const auto next = certified_.lower_bound(k);
      const auto& [point, exact] = next == certified_.end() ? *std::prev(next) : *next;
      const PointFit& rough = checked_fold(point);
      const double share = checked_fold(k).edges < rough.edges
                               ? 1.0 * checked_fold(k).edges / static_cast<double>(rough.edges)
                               : 1;
      std::vector<PointFit> folds = approximate_[k];
      for (PointFit& fit : folds) {
        fit.trace += share * (exact.trace - rough.trace);
        fit.log_det += share * (exact.log_det - rough.log_det);
      }
      if (point == k) {
        PointFit& own = folds[kCheckedFold - 1] = exact;
        own.iterations += rough.iterations;
        own.seconds += rough.seconds;
      }
      solves_.replace_folds(k, std::move(folds));
    }
  }

  // Whether a neighbour could really be better, and by enough to matter.
  bool in_doubt(const Scan& scan) const {
    const int best = scan.best();
    const std::vector<CurvePoint>& curve = scan.curve();
    double change = 0;  // in the error
    double lead = HUGE_VAL;
    for (const int other : {best - 1, best + 1}) {
      if (other >= 0 && other < std::ssize(curve)) {
        change = std::max(change, std::abs(error_at(other) - error_at(best)));
        lead = std::min(lead, curve[other].criterion - curve[best].criterion);
      }
    }
    return !(kUnexplainedShare * change - lead <= kHarmlessShare * standard_error(best));
  }

 private:
  const PointFit& checked_fold(int k) const { return approximate_[k][kCheckedFold - 1]; }

  double loss(const PointFit& fit, int k) const {
    return HeldOut{fit.trace, fit.log_det}.loss(tuning_at(method_, solves_, k, p_).multiplier, p_);
  }

  double error_at(int k) const { return loss(checked_fold(k), k) - loss(certified_.at(k), k); }

  double standard_error(int k) const {
    Eigen::ArrayXd losses(approximate_[k].size());
    std::ranges::transform(approximate_[k], losses.begin(),
                           [&](const PointFit& fit) { return loss(fit, k); });
    const auto folds = static_cast<double>(losses.size());
    return std::sqrt((losses - losses.mean()).square().sum() / (folds - 1) / folds);
  }

  const Method& method_;
  const double p_;
  GridSolves& solves_;
  std::vector<std::vector<PointFit>> approximate_;  // by point, then by fold
  std::map<int, PointFit> certified_;               // by point
};

// Whether the checks are unlikely to move the winner. The whole sample is then certified without
// waiting for them, so that two ranks can work at once.
bool leads_clearly(const Scan& scan) {
  constexpr double kClearLead = 0.25;  // over one neighbour, as a share of that over the other
  const std::vector<CurvePoint>& curve = scan.curve();
  const int best = scan.best();
  if (best == 0 || best + 1 == std::ssize(curve)) {
    return false;
  }
  const double before = curve[best - 1].criterion - curve[best].criterion;
  const double after = curve[best + 1].criterion - curve[best].criterion;
  return std::min(before, after) > kClearLead * std::max(before, after);
}

FastScan given_up(const Message& why) {
  FastScan result;
  add_note(result.notes, Note::Level::remark, "exact-scan",
           "gamma was selected by exact cross-validation (the exact scan) instead of the fast "
           "approximation, because ",
           why, ". ", Mention{"scan", "exact"}, " saves the time of trying the fast scan first");
  return result;
}

FastScan given_up(const PointFit& failed) {
  return given_up(
      failed.too_dense()
          ? compose("there was not enough free memory for the fast scan, which needed ",
                    format_bytes(failed.shortage.needed), " more")
          : compose("the approximations of the fast scan were too rough for these data"));
}

std::optional<Message> why_no_fast_scan(const Method& method, const SelectionOptions& options,
                                        std::int64_t p, bool log_ratios) {
  if (estimator_of(method).make_fast_path == nullptr) {
    return compose("works only with the methods glasso and eagl, and not with ", method.type);
  }
  if (const std::string second = second_penalty(method); !second.empty()) {
    return compose("can select only one penalty, but this fit also has ", Mention{second});
  }
  if (selectors_of(method, options.selectors) != std::vector{Selector::cv}) {
    return compose("needs gamma to be selected by ", Mention{"select", "cv"}, " and nothing else");
  }
  if (has_fine_grid(method, options)) {
    return compose("needs a grid whose neighbouring gammas have a ratio of at least ",
                   kLeastGridRatio);
  }
  if (options.keep_path) {
    return compose("has an estimate only at the selected gamma, and so cannot keep a path");
  }
  if (method.solver == SolverChoice::sparse) {
    return compose("needs dense matrices, so it cannot be combined with ",
                   Mention{"solver", "sparse"});
  }
  if (p > kLargestDense) {
    return compose("needs dense matrices, which may have at most ", kLargestDense, " variables");
  }
  if (log_ratios) {
    return compose("cannot fit compositional data (", Mention{"transform", "clr"}, ")");
  }
  return std::nullopt;
}

}  // namespace

bool asks_fast_scan(const Method& method, const SelectionOptions& options) {
  return options.scan == ScanChoice::fast && estimator_of(method).make_fast_path != nullptr &&
         std::ranges::count(selectors_of(method, options.selectors), Selector::cv) > 0;
}

void require_fast_scan(const Method& method, const SelectionOptions& options, std::int64_t p,
                       bool log_ratios) {
  if (const std::optional<Message> why = why_no_fast_scan(method, options, p, log_ratios)) {
    refuse_input("scan", Mention{"scan", "fast"}, " ", *why, "; use ", Mention{"scan", "exact"});
  }
}

ScanChoice settle_scan(const Method& method, const SelectionOptions& options,
                       const Sample& sample) {
  if (options.scan == ScanChoice::fast) {
    require_fast_scan(method, options, sample.p(), sample.log_ratios);
  }
  if (options.scan != ScanChoice::automatic) {
    return options.scan;
  }
  return sample.p() >= kFewestForFastScan &&
                 !why_no_fast_scan(method, options, sample.p(), sample.log_ratios)
             ? ScanChoice::fast
             : ScanChoice::exact;
}

FastScan run_fast_scan(Strata strata, const Method& method, const SelectionOptions& options,
                       GridSolves& solves, ScanWatch& watch) {
  const Sample& sample = strata.front();
  const PointFit room = unless_too_dense([&] {
    require_free_memory(fast_lasso_memory(sample.p(), sample.n(), solves.paths_held()));
    return PointFit();
  });
  if (room.too_dense()) {
    return given_up(room);
  }

  solves.restart(true);
  Anchors anchors(method, sample, solves);
  for (;; anchors.apply()) {
    FastScan result{scans_for(strata, {&method, 1}, options)};
    run_scans(result.scans, solves, options,
              [&](int k, int solved) { watch.reach(result.scans, k, solved); });
    if (anchors.catch_up()) {
      if (const PointFit* failed = anchors.first_failure()) {
        return given_up(*failed);
      }
      continue;  // the new points are yet to be anchored
    }

    const Scan& scan = result.scans.front().front();
    const std::vector<int> wanted = anchors.unchecked_around(scan.best());
    const int count = static_cast<int>(wanted.size());
    if (anchors.count() + count > kMostChecks || (count == 0 && anchors.in_doubt(scan))) {
      return given_up(compose("exact fits that were made as a check disagreed with the fast scan"));
    }
    const std::optional<int> whole =
        count == 0 || leads_clearly(scan) ? std::optional(scan.best()) : std::nullopt;
    const auto report = [&](int solved) { watch.certify(scan.best(), solved, count + 1); };
    report(0);
    std::vector<PointFit> fits = solves.check(wanted, whole, report);
    fits.push_back(whole ? solves[*whole].whole : PointFit());
    if (const auto failed = std::ranges::find_if_not(fits, has_estimate); failed != fits.end()) {
      return given_up(*failed);
    }
    for (int i = 0; i < count; ++i) {
      anchors.add(wanted[i], fits[i]);
    }
    if (count == 0) {
      add_note(result.notes, Note::Level::remark, "fast-scan",
               "gamma was selected by the fast scan, a cross-validation in which the folds are "
               "fitted approximately. \"converged\" refers to the final estimate, and to the ",
               anchors.count(), " exact fits of one fold that confirmed the choice of gamma. ",
               Mention{"scan", "exact"},
               " fits every fold exactly, and takes several times as long");
      return result;
    }
  }
}

}  // namespace eagl
