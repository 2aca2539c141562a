#include "jobs/functions/roles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <set>

#include "core/simulation/metrics.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

constexpr std::int64_t kMostMetrics = 100;

std::string describe_call(std::optional<double> gamma, int fold) {
  const std::string rows = fold == 0  ? "on the whole sample"
                           : fold > 0 ? fmt::format("in fold {}", fold)
                                      : fmt::format("in subsample {}", -fold);
  return gamma ? fmt::format("{} at gamma = {}", rows, *gamma) : rows;
}

// In R the seed is set, and there is no generator to pass.
std::vector<std::string> with_rng(std::vector<std::string> arguments, const Function& function) {
  if (function.language() == Language::python) {
    arguments.emplace_back("rng");
  }
  return arguments;
}

const Request& with_rng(Request& arguments, const Function& function) {
  return function.language() == Language::python ? arguments.generator() : arguments;
}

// It names a column of /results, and a row of the tables.
void check_metric_name(const Value& name, std::set<std::string>& taken) {
  const std::string text = as_name(name);
  const auto is_plain = [](unsigned char letter) { return std::isalnum(letter) || letter == '_'; };
  if (!std::ranges::all_of(text, is_plain) ||
      std::isalpha(static_cast<unsigned char>(text[0])) == 0) {
    reject(name, "a metric's name is a letter, and then letters, digits or _");
  }
  if (!taken.insert(text).second) {
    reject(name, "the results already have a column of this name; give the metric another");
  }
}

}  // namespace

Occasion Replicate::occasion(const std::string& purpose, const std::string& method,
                             std::int64_t part, std::int64_t subpart, std::string detail) const {
  const auto& [model, n, p] = setting;
  return {.stream = {seed, stream_name, {n, p, replication, part, subpart}, purpose},
          .task = fmt::format("{}/{}/{}/{}{}{}", model, n, p, replication,
                              method.empty() ? "" : "/", method),
          .detail = std::move(detail),
          .stop = stop};
}

// The method's name is not in the key, so that the points of a sweep share their random numbers.
std::shared_ptr<const SuppliedEstimator> as_estimator(const Function& function,
                                                      const std::string& method,
                                                      const Replicate& replicate) {
  const auto estimate = [&function, method, replicate](const Matrix& rows,
                                                       std::optional<double> gamma, int fold) {
    Request arguments;
    arguments.matrix(rows);
    if (gamma) {
      arguments.number(*gamma);
    }
    const auto gamma_bits = std::bit_cast<std::int64_t>(gamma.value_or(0));
    return function.symmetric(
        arguments, rows.cols(),
        replicate.occasion("method", method, fold, gamma_bits, describe_call(gamma, fold)));
  };
  return std::make_shared<const SuppliedEstimator>(SuppliedEstimator{method, estimate});
}

void note_indefinite(MethodResult& result) {
  for (Selection& selection : result.selections) {
    const auto passed_over = std::ranges::count_if(
        selection.curve, [](const CurvePoint& point) { return std::isinf(point.criterion); });
    if (!selection.positive_definite) {
      add_note(selection.notes, Note::Level::warning, "indefinite",
               "the function's estimate is not positive definite, so it has no likelihood");
    } else if (passed_over > 0) {
      add_note(selection.notes, Note::Level::warning, "passed-over", passed_over, " of ",
               selection.curve.size(),
               " gammas were passed over, where the function's estimate was not positive definite");
    }
  }
}

FunctionModel::FunctionModel(Section& section, const std::shared_ptr<Interpreters>& interpreters)
    : truth_(section, "function", read_function_options(section), interpreters) {
  if (section.has("sample")) {
    sampler_.emplace(section, "sample", Value(), interpreters);
  }
}

void FunctionModel::define(Definitions& definitions, const std::string& prefix) const {
  truth_.check(with_rng({"p"}, truth_));
  definitions[prefix + "function"] = truth_.definition(Extent::reached);
  if (sampler_) {
    sampler_->check(with_rng({"omega", "n"}, *sampler_));
    definitions[prefix + "sample"] = sampler_->definition(Extent::reached);
  }
}

void FunctionModel::describe(Table& table, const std::string& name) const {
  truth_.describe(table, "model", name);
  if (sampler_) {
    sampler_->describe(table, "sample", name);
  }
}

SparseSymmetric FunctionModel::truth(const std::string& name, int p,
                                     const RandomStream& stream) const {
  Request arguments;
  try {
    return truth_.symmetric(with_rng(arguments.integer(p), truth_), p,
                            {.stream = stream, .task = fmt::format("{} at p = {}", name, p)});
  } catch (const std::runtime_error& error) {
    throw std::invalid_argument(error.what());
  }
}

Matrix FunctionModel::sample(const SparseSymmetric& truth, const Replicate& replicate) const {
  const Function& sampler = sampler_.value();  // NOLINT(bugprone-unchecked-optional-access)
  const std::int64_t n = replicate.setting.n;
  Request arguments;
  return sampler.matrix(with_rng(arguments.matrix(to_dense(truth)).integer(n), sampler), n,
                        truth.size, replicate.occasion("rows", "", 0, 0, ""));
}

std::vector<FunctionMetric> read_metrics(Section& study,
                                         const std::shared_ptr<Interpreters>& interpreters) {
  std::vector<FunctionMetric> own;
  if (!study.has("metric")) {
    return own;
  }
  std::set<std::string> taken = {"model",    "n",        "p",       "method",         "replication",
                                 "selector", "gamma",    "alpha",   "status",         "kkt",
                                 "edges",    "grid_end", "seconds", "shared_seconds", "partial",
                                 "auroc",    "auprc"};
  for (const Metric& metric : metrics()) {
    taken.emplace(metric.name);
  }

  std::vector<Value> tables;
  for (Section& section : sections_of(study, "metric", kMostMetrics)) {
    section.allow({"name", "type", "file", "function", "higher_is_better", "timeout"});
    const Function function(section, "function", Value(), interpreters);
    const Value name = section.get("name", *section.table().find("function"));
    check_metric_name(name, taken);
    as_boolean(section.get("higher_is_better", boolean_value(false)));  // for the stored study
    function.check({"estimate", "truth"});
    own.push_back({as_name(name), function});
    tables.push_back(section.resolved());
  }
  study.resolved().set("metric", list_value(std::move(tables)));
  return own;
}

// Every outcome holds the metrics, so each method answers for them.
void define_metrics(std::span<const FunctionMetric> metrics, const std::string& method,
                    Definitions& definitions) {
  for (const FunctionMetric& metric : metrics) {
    definitions[fmt::format("method.{}.metric-{}", method, metric.name)] =
        metric.function.definition(Extent::reached);
  }
}

void score_with(std::span<const FunctionMetric> metrics, const Selection& selection,
                const SparseSymmetric& truth, const Replicate& replicate, Table& results) {
  Request arguments;
  const bool exists = !selection.precision.entries.empty();
  if (exists && !metrics.empty()) {
    arguments.matrix(to_dense(selection.precision)).matrix(to_dense(truth));
  }
  for (const FunctionMetric& metric : metrics) {
    const Occasion occasion = replicate.occasion("metric " + metric.name, "", 0, 0, "");
    append(results, metric.name,
           exists ? metric.function.number(arguments, occasion) : std::nan(""));
  }
}

}  // namespace eagl::jobs
