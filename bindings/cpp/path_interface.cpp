// path() of include/eagl/fit.hpp.
#include <algorithm>
#include <array>
#include <cmath>

#include "bindings/cpp/interface.hpp"
#include "bindings/cpp/watch.hpp"
#include "core/estimators/registry.hpp"
#include "core/fit/arguments.hpp"
#include "core/fit/fit.hpp"
#include "core/resampling/resampler.hpp"
#include "core/selection/stopping_rule.hpp"

namespace eagl {
namespace {

constexpr std::array kOfOneFit = {"tests", "test", "by", "joint", "lags", "time", "day"};

FitOptions path_options(const Arguments& arguments, bool covariance) {
  for (const auto& [name, value] : arguments) {
    if (std::ranges::count(kOfOneFit, name) > 0 ||
        (find_option(name) && std::ranges::count(resamplers(), name, &Resampler::name) > 0)) {
      refuse_input(name, Mention{name},
                   " applies only to a single fit, and not to a path; leave it out");
    }
  }
  FitOptions options = options_of(arguments, covariance);
  if (!has_gamma(options.method)) {
    refuse_input("method", "method ", options.method.type, " has no gamma, and so no path");
  }
  if (arguments.contains("fdr")) {
    refuse_input("fdr", Mention{"fdr"},
                 " applies only to a single fit, and not to a path; leave it out");
  }
  options.selection.keep_path = true;

  // A scan that never loses patience visits the whole grid, whatever its criterion.
  if (!options.method.grid.empty()) {
    for (const char* name : {"select", "patience", "ebic_xi"}) {
      if (arguments.contains(name)) {
        refuse_input(name, "a path fits every gamma of ", Mention{"grid"},
                     " and selects none; leave out ", Mention{name});
      }
    }
    options.selection.selectors = {Selector::bic};
    options.selection.patience = StoppingRule::kNever;
  }
  return options;
}

std::vector<PathPoint> points_of(MethodResult result, const std::vector<double>& grid, int p) {
  std::vector<PathPoint> solved;
  for (const Task& task : result.tasks) {
    if (task.fold == 0) {
      solved.push_back({task.gamma, std::move(result.path.at(solved.size()).precision),
                        task.status == Status::converged, task.kkt, task.iterations});
    }
  }
  if (grid.empty()) {
    return solved;
  }
  std::vector<PathPoint> points;
  for (const double gamma : grid) {
    const auto found = std::ranges::find(solved, gamma, &PathPoint::gamma);
    points.push_back(found == solved.end() ? PathPoint{gamma, {.size = p}, false, HUGE_VAL}
                                           : *found);
  }
  return points;
}

PathResult path_of_dataset(const Dataset& data, const Arguments& arguments,
                           const Control& control) {
  const FitOptions options = path_options(arguments, data.covariance_n > 0);
  PathResult result;
  run_controlled(control, is_brief(data, options), [&](Work& work) {
    const PreparedFit fit = prepare_local_fit(clean(data, options.data), options, work.stop);
    const Sample& sample = fit.data.sample;
    SelectionOptions selection = options.selection;
    selection.stop = work.stop;
    selection.scanned = &work.done;
    work.begin("gammas", std::ssize(options.method.grid));
    result = {.points = points_of(
                  std::move(estimate(sample, {&fit.options.method, 1}, selection).front()),
                  options.method.grid, static_cast<int>(sample.p())),
              .names = fit.data.names,
              .columns = input_columns(fit.data),
              .n = sample.n(),
              .notes = fit.data.notes};
  });
  return result;
}

}  // namespace

PathResult path(const Dataset& data, const Arguments& arguments, const Control& control) {
  return path_of_dataset(data, arguments, control);
}

PathResult path(const Rows& rows, const Arguments& arguments, const Control& control) {
  return path_of_dataset(dataset_of(rows), arguments, control);
}

PathResult path(const Covariance& covariance, const Arguments& arguments, const Control& control) {
  return path_of_dataset(dataset_of(covariance), arguments, control);
}

}  // namespace eagl
