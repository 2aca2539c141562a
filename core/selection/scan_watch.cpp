#include "core/selection/scan_watch.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/solver/solver.hpp"

namespace eagl {
namespace {

// The pilot has at most so many of the variables, and at most such a share of them. It waits so
// long, since it would be a noticeable part of a shorter scan.
constexpr int kPilotVariables = 320;
constexpr int kFullOverPilot = 4;
constexpr double kSecondsBeforePilot = 3;

// A curve is extrapolated to a minimum that is at most so many points ahead.
constexpr double kFarthestMinimum = 4;

// In a fast scan: the whole sample, and a fold at three points.
constexpr int kCertifiedSolves = 4;

double degree_at(const GridSolves& solves, int k, Index p) {
  const GridSolves::Point& point = solves[k];
  const PointFit& fit = !point.folds.empty()             ? point.folds.front()
                        : !point.subsamples.fits.empty() ? point.subsamples.fits.front()
                                                         : point.whole;
  return static_cast<double>(fit.edges) / static_cast<double>(p);
}

}  // namespace

ScanWatch::ScanWatch(Strata strata, const Method& method, const SelectionOptions& options,
                     const GridSolves& solves)
    : sample_(strata.front()),
      method_(method),
      options_(options),
      solves_(solves),
      watched_(options.host != nullptr && options.host->watch) {}

double ScanWatch::seconds_since(Clock::time_point then) const {
  return std::chrono::duration<double>(Clock::now() - then).count();
}

// With α tuned too, γ is not known before the folds are solved, and λ stands for it.
double ScanWatch::gamma_at(int k) const {
  return has_auto_alpha(method_) ? solves_.lambda(k) : tuning_at(method_, solves_, k, 1).gamma;
}

// Of one point, in units of which a column's product with W has one for each edge. The rest are
// the passes over W, which screening spares the exact scan, and the lassos. The constants here
// and in the next function are from expression data of 1,000 to 12,625 genes.
double ScanWatch::work_at(double degree) const {
  constexpr double kFastPasses = 7;
  constexpr double kExactPasses = 1;
  constexpr double kLassos = 40;
  return (solves_.fast() ? kFastPasses : kExactPasses) + degree +
         kLassos * degree * degree / static_cast<double>(sample_.p());
}

// Of one certified solve in the fast scan: its sweeps and its inverse, counted in coarse sweeps.
double ScanWatch::work_to_certify(double degree) const {
  constexpr double kSweeps = 15;
  constexpr double kVariablesPerSweep = 600;
  return work_at(degree) / (sample_.fold_count() + 1) *
         (kSweeps + static_cast<double>(sample_.p()) / kVariablesPerSweep);
}

// A user's function is never called for a pilot, and nor is a judge, which knows only the whole
// problem. A pilot that fails is done without.
void ScanWatch::run_pilot() {
  piloted_ = true;
  const Index count = std::min<Index>(kPilotVariables, sample_.p() / kFullOverPilot);
  const bool judged = std::ranges::any_of(options_.selectors, is_judged);
  if (method_.supplied || judged || count < 2 || solves_.size() == 1) {
    return;
  }
  const std::vector<int> kept = evenly_spread(count, sample_.p());
  Sample narrow = with_variables(sample_, kept);
  narrow.folds = sample_.folds;
  narrow.subsamples = sample_.subsamples;
  const Method method = for_variables(method_, sample_.p(), kept);
  SelectionOptions options = options_;
  options.scanned = nullptr;
  try {
    GridSolves solves(narrow, method, options);
    solves.restart(solves_.fast());
    Scans scans = scans_for(narrow, {&method, 1}, options);
    int last = 0;
    run_scans(scans, solves, options, [&](int k, int solved) {
      if (solved == 0) {
        last = k;
      }
    });
    for (int k = 0; k <= last; ++k) {
      pilot_.push_back({solves.lambda(k), degree_at(solves, k, count)});
    }
  } catch (const std::exception&) {
    throw_if_stopped(options_.stop);
    pilot_.clear();
  }
}

double ScanWatch::pilot_degree(int k) const {
  double degree = 0;
  for (const PilotPoint& point : pilot_) {
    degree = point.lambda >= solves_.lambda(k) ? point.degree : degree;
  }
  return degree;
}

// Where the pilot stopped, unless the curve says that a minimum is near or past.
int ScanWatch::last_point(const Scans& scans, int k) const {
  const auto beyond = std::ranges::find_if(
      solves_.lambdas(), [&](double lambda) { return lambda <= pilot_.back().lambda; });
  int last = static_cast<int>(beyond - solves_.lambdas().begin());

  const Scan& scan = scans.front().front();
  const std::vector<CurvePoint>& curve = scan.curve();
  if (scans.size() * scans.front().size() == 1 && scan.uses_folds() && method_.grid.empty() &&
      std::ssize(curve) == k && k >= 3 && degree_at(solves_, k - 1, sample_.p()) > 1) {
    const double fall = curve[k - 2].criterion - curve[k - 1].criterion;
    const double slowing = curve[k - 3].criterion - curve[k - 2].criterion - fall;
    const int patience = solves_.fast() && options_.patience == 0 ? 1 : scan.patience();
    if (fall <= 0) {
      last = scan.best() + patience;
    } else if (const double ahead = fall / slowing; ahead > 0 && ahead < kFarthestMinimum) {
      last = k - 1 + static_cast<int>(ahead) + patience;
    } else {
      last = std::max(last, k + 1 + patience);
    }
  }
  return std::clamp(last, k, solves_.size() - 1);
}

// The seconds from the start of point k, or 0. The first point is no guide, since it includes
// setting up. Nor are those of the sparse solver, after which a point can take a hundred times as
// long.
double ScanWatch::forecast(const Scans& scans, int k) {
  constexpr double kMostSparseDegree = 8;
  if (k < 2 || place_.point != k - 1 || place_.certifying) {
    return 0;
  }
  const double degree = degree_at(solves_, k - 1, sample_.p());
  if (!solves_.fast() && sample_.p() > kLargestKept && degree < kMostSparseDegree) {
    return 0;
  }
  seconds_per_work_ = seconds_since(began_) / work_at(degree);
  if (!piloted_ && seconds_since(start_) > kSecondsBeforePilot) {
    run_pilot();
  }
  if (pilot_.empty()) {
    return 0;
  }
  const auto expected = [&](int point) {
    return degree + pilot_degree(point) - pilot_degree(k - 1);
  };
  const int last = last_point(scans, k);
  double work = solves_.fast() ? kCertifiedSolves * work_to_certify(expected(last)) : 0;
  for (int point = k; point <= last; ++point) {
    work += work_at(expected(point));
  }
  return work * seconds_per_work_;
}

void ScanWatch::reach(const Scans& scans, int k, int folds_solved) {
  if (!watched_) {
    return;
  }
  if (k != place_.point || place_.certifying) {
    const auto uses_folds = [](const std::vector<Scan>& of_method) {
      return std::ranges::any_of(of_method,
                                 [](const Scan& scan) { return scan.live() && scan.uses_folds(); });
    };
    place_ = {.point = k,
              .gamma = gamma_at(k),
              .folds = std::ranges::any_of(scans, uses_folds) ? sample_.fold_count() : 0,
              .seconds_left = forecast(scans, k)};
    began_ = Clock::now();
  }
  ScanPlace place = place_;
  place.folds_solved = folds_solved;
  place.seconds_left = std::max(place.seconds_left - seconds_since(began_), 0.0);
  options_.host->watch(place);
}

void ScanWatch::certify(int k, int solved, int count) {
  if (!watched_) {
    return;
  }
  began_ = solved == 0 ? Clock::now() : began_;
  const double each = solved > 0
                          ? seconds_since(began_) / solved
                          : seconds_per_work_ * work_to_certify(degree_at(solves_, k, sample_.p()));
  place_ = {.point = k,
            .gamma = gamma_at(k),
            .folds_solved = solved,
            .folds = count,
            .certifying = true,
            .seconds_left = each * (count - solved)};
  options_.host->watch(place_);
}

}  // namespace eagl
