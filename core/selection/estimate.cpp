#include "core/selection/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/estimators/registry.hpp"
#include "core/selection/chains.hpp"
#include "core/selection/fast_scan.hpp"
#include "core/selection/networks.hpp"
#include "core/selection/penalty_search.hpp"

namespace eagl {
namespace {

[[noreturn]] void serve_leader(Strata strata, const Method& method,
                               const SelectionOptions& options) {
  Team& team = *options.host->team;
  LocalPaths held(strata, solved_as(method), options.stop, *options.host);
  try {
    while (true) {
      const FoldStep step = team.await_step();
      if (step.point == FoldStep::kScreening) {
        FoldMoments whole(strata.front(), 0, held.workspace());
        team.answer_pairs(
            screen_share(whole.from_rows(), step.lambda, team.member(), team.size(), options.stop));
        continue;
      }
      held.solve_folds(
          step, [&](int fold, const std::vector<PointFit>& fits) { team.answer(fold, fits); });
    }
  } catch (const Interrupted&) {
    held.save();
    throw;
  }
}

// Turns what the scans found into one method's result.
class ResultBuilder {
 public:
  ResultBuilder(const Sample& sample, const Method& method, GridSolves& solves, const Scans& scans)
      : sample_(sample), method_(method), solves_(solves), scans_(scans) {}

  MethodResult build(const std::vector<Scan>& own, bool keep_path) {
    for (const Scan& scan : own) {
      rescale(result_.selections.emplace_back(scan.selection(solves_)), method_, sample_, solves_,
              scan.best());
    }

    for (int k = 0; k < solves_.size(); ++k) {
      const GridSolves::Point& point = solves_[k];
      if (record_task(own, &Scan::used_whole, k, point.whole, 0) && keep_path) {
        Estimate scaled{point.estimate->precision};
        rescale(scaled, method_, sample_, solves_, k);
        result_.path.push_back({tuning(k).gamma, std::move(scaled.precision)});
      }
      for (std::size_t i = 0; i < point.folds.size(); ++i) {
        record_task(own, &Scan::used_folds, k, point.folds[i], static_cast<int>(i) + 1);
      }
      for (std::size_t i = 0; i < point.subsamples.fits.size(); ++i) {
        record_task(own, &Scan::used_subsamples, k, point.subsamples.fits[i],
                    -static_cast<int>(i) - 1);
      }
    }
    return std::move(result_);
  }

 private:
  Tuning tuning(int k) const {
    return tuning_at(method_, solves_, k, static_cast<double>(sample_.dimension()));
  }

  // Records a solve, and adds its time to the selections that used it. Returns whether this
  // method's did.
  bool record_task(const std::vector<Scan>& own, bool (Scan::*used)(int) const, int k,
                   const PointFit& fit, int fold) {
    const auto uses = [&](const Scan& scan) { return (scan.*used)(k); };
    if (fit.too_dense() || std::none_of(own.begin(), own.end(), uses)) {
      return false;
    }

    double users = 0;
    for (const std::vector<Scan>& of_method : scans_) {
      users += static_cast<double>(std::count_if(of_method.begin(), of_method.end(), uses));
    }
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (uses(own[i])) {
        result_.selections[i].seconds += fit.seconds;
        result_.selections[i].shared_seconds += fit.seconds / users;
      }
    }

    const auto [gamma, alpha, multiplier] = tuning(k);
    const double log_det =
        fit.log_det + static_cast<double>(sample_.dimension()) * std::log(multiplier);
    result_.tasks.push_back({fold, gamma, multiplier * fit.trace, log_det, fit.edges, fit.status,
                             fit.kkt, fit.iterations, fit.seconds, fit.warned});
    return true;
  }

  const Sample& sample_;
  const Method& method_;
  GridSolves& solves_;
  const Scans& scans_;
  MethodResult result_;
};

// A convex problem that diverges has no solution, which is a fault of the input.
void refuse_if_unbounded(const Method& method, const Selection& selection) {
  if (selection.status != Status::diverged ||
      (estimator_of(method).weight != nullptr && selection.gamma > 0)) {
    return;
  }
  throw std::invalid_argument(
      selection.gamma == 0
          ? "gamma = 0 has no solution, because the covariance matrix is singular: there are no "
            "more rows than variables, or some variables are collinear. Use a gamma above 0"
          : "the problem has no solution, because entries without a penalty can grow without "
            "bound. Penalise the diagonal, or give those edges a weight above 0");
}

std::vector<MethodResult> results_of(Scans& scans, const Sample& sample,
                                     std::span<const Method> methods,
                                     const SelectionOptions& options, GridSolves& solves) {
  for (std::vector<Scan>& of_method : scans) {
    for (Scan& scan : of_method) {
      scan.finish(solves);
    }
  }
  std::vector<MethodResult> results;
  for (std::size_t m = 0; m < methods.size(); ++m) {
    results.push_back(
        ResultBuilder(sample, methods[m], solves, scans).build(scans[m], options.keep_path));
    for (const Selection& selection : results.back().selections) {
      refuse_if_unbounded(methods[m], selection);
    }
  }
  return results;
}

// Runs the scans that some methods need, and saves the paths if that is interrupted.
class Selecting {
 public:
  Selecting(Strata strata, const SelectionOptions& options, GridSolves& solves)
      : strata_(strata), options_(options), solves_(solves) {}

  std::vector<MethodResult> run(std::span<const Method> methods) {
    try {
      return asks_fast_scan(methods[0], options_) ? select_fast(methods) : select_exactly(methods);
    } catch (const Interrupted&) {
      solves_.save();
      throw;
    }
  }

 private:
  std::vector<MethodResult> select_exactly(std::span<const Method> methods) {
    solves_.restart(false);
    ScanWatch watch(strata_, methods[0], options_, solves_);
    Scans& scans = kept_.emplace_back(scans_for(strata_, methods, options_));
    run_scans(scans, solves_, options_, [&](int k, int solved) { watch.reach(scans, k, solved); });
    return results_of(scans, strata_.front(), methods, options_, solves_);
  }

  // Each method has a scan of its own, since its checks move the paths.
  std::vector<MethodResult> select_fast(std::span<const Method> methods) {
    const Sample& sample = strata_.front();
    std::vector<MethodResult> results;
    for (const Method& method : methods) {
      require_fast_scan(method, options_, sample.p(), sample.log_ratios);
      ScanWatch watch(strata_, method, options_, solves_);
      auto [scans, notes] = run_fast_scan(strata_, method, options_, solves_, watch);
      std::vector<MethodResult> own = scans.empty()
                                          ? select_exactly({&method, 1})
                                          : results_of(kept_.emplace_back(std::move(scans)), sample,
                                                       {&method, 1}, options_, solves_);
      std::ranges::move(notes, std::back_inserter(own.front().selections.front().notes));
      results.push_back(std::move(own.front()));
    }
    return results;
  }

  Strata strata_;
  const SelectionOptions& options_;
  GridSolves& solves_;

  // A path saves only the estimates that are still held, so every scan stays until the end.
  std::vector<Scans> kept_;
};

}  // namespace

std::string_view to_string(GridEnd end) {
  constexpr std::string_view kNames[] = {"interior", "sparse", "dense"};
  return kNames[static_cast<int>(end)];
}

std::vector<MethodResult> estimate(Strata strata, std::span<const Method> methods,
                                   const SelectionOptions& options,
                                   std::span<const SubsampleGraphs> known) {
  const Sample& sample = strata.front();
  for (std::size_t m = 0; m < methods.size(); ++m) {
    if (path_key(methods[m]) != path_key(methods[0])) {
      throw std::logic_error("methods that are estimated together must share their path");
    }
    if (needs_folds(methods[m], options.selectors) && sample.fold_count() < 2) {
      throw std::invalid_argument(methods[m].type + " needs rows of data to cross-validate on");
    }
    if (needs_subsamples(methods[m], options.selectors) && sample.subsamples.empty()) {
      throw std::invalid_argument("StARS needs rows of data to take subsamples of");
    }
  }

  if (strata.size() > 1 && !is_joint(methods[0])) {
    return estimate_apart(strata, methods, options);
  }
  const BatchHost host = options.host != nullptr ? *options.host : BatchHost();
  if (is_sampled(methods[0])) {
    std::vector<MethodResult> results;
    results.push_back(run_chains(sample, methods[0], options, host));
    results.resize(methods.size(), methods.size() > 1 ? results.front() : MethodResult());
    return results;
  }
  if (host.team != nullptr && host.team->member() > 0) {
    serve_leader(strata, methods[0], options);
  }
  if (!second_penalty(methods[0]).empty()) {
    return search_penalties(strata, methods, options, host);
  }
  GridSolves solves(strata, methods[0], options, known, host);
  return Selecting(strata, options, solves).run(methods);
}

}  // namespace eagl
