// The functions of include/eagl/eagl.hpp.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bindings/cpp/interface.hpp"
#include "core/fit/review.hpp"
#include "core/sample/folds.hpp"
#include "core/selection/estimate.hpp"
#include "core/selection/stopping_rule.hpp"
#include "eagl/eagl.hpp"

namespace eagl {
namespace {

void demand(bool holds, const std::string& rule) {
  if (!holds) {
    throw std::invalid_argument(rule);
  }
}

// A Summary has no notes, so whatever would need a warning is refused.
Sample sample_of(const Dataset& data, const Options& options) {
  for (Index j = 0; j < data.width(); ++j) {
    demand(Vector::NullaryExpr(data.rows, [&](Index i) { return data.at(i, j); }).allFinite(),
           "every value must be finite");
  }
  CleanData cleaned =
      clean(data, {.scale = options.standardize ? Scale::standardize : Scale::none});
  if (data.covariance_n > 0) {
    repair_covariance(cleaned, true);
  }
  for (const Note& note : cleaned.notes) {
    demand(note.level == Note::Level::remark,
           note.code == "constant"
               ? "each variable must vary; these would be " + note.message.text()
               : "the covariance matrix must be positive semidefinite");
  }
  return std::move(cleaned.sample);
}

Method method_of(const Options& options) {
  return {.type = options.method,
          .auto_alpha = options.auto_alpha,
          .alpha = options.alpha,
          .penalize_diagonal = options.penalize_diagonal,
          .tol = options.tol};
}

MethodResult estimate_one(const Sample& sample, const Method& method,
                          const SelectionOptions& selection) {
  validate(method, sample.p());
  return std::move(estimate(sample, {&method, 1}, selection).front());
}

Summary summarise(const SparseSymmetric& precision, double gamma, double alpha, Status status,
                  double kkt) {
  Summary summary{{}, gamma, alpha, status == Status::converged, kkt, edge_count(precision)};
  if (!precision.entries.empty()) {
    const Matrix dense = to_dense(precision);
    summary.precision.assign(dense.data(), dense.data() + dense.size());
  }
  return summary;
}

}  // namespace

Summary fit(std::span<const double> covariance, int p, double gamma, const Options& options) {
  return fit_path(covariance, p, {&gamma, 1}, options).front();
}

std::vector<Summary> fit_path(std::span<const double> covariance, int p,
                              std::span<const double> gammas, const Options& options) {
  demand(!gammas.empty(), "there must be at least one gamma");
  Method method = method_of(options);
  method.grid.assign(gammas.begin(), gammas.end());

  // A scan that never loses patience visits the whole grid, whatever its criterion.
  const MethodResult result = estimate_one(
      sample_of(covariance_dataset(covariance, p, 2), options), method,
      {.selectors = {Selector::bic}, .patience = StoppingRule::kNever, .keep_path = true});

  std::vector<Summary> summaries;
  const double alpha = result.selections[0].alpha;
  for (const double gamma : gammas) {
    const auto task = std::find_if(result.tasks.begin(), result.tasks.end(),
                                   [&](const Task& solved) { return solved.gamma == gamma; });
    summaries.push_back(task == result.tasks.end()
                            ? summarise({}, gamma, alpha, Status::diverged, HUGE_VAL)
                            : summarise(result.path[task - result.tasks.begin()].precision, gamma,
                                        alpha, task->status, task->kkt));
  }
  return summaries;
}

Summary cross_validate(std::span<const double> rows, int p, const Options& options) {
  const std::int64_t n = p > 0 ? std::ssize(rows) / p : 0;
  Sample sample = sample_of(dataset_of(rows, n, p, true), options);
  sample.folds = assign_folds(static_cast<int>(sample.n()), options.folds, {},
                              RandomStream(options.seed, "library", {}, "folds"));

  const Selection best = estimate_one(sample, method_of(options), {}).selections[0];
  return summarise(best.precision, best.gamma, best.alpha, best.status, best.kkt);
}

}  // namespace eagl
