#include "jobs/kinds/populations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/notes/wording.hpp"
#include "core/selection/tables.hpp"
#include "jobs/cost.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

constexpr double kTruthCacheBytes = 256e6;

// A job that is only planned checks no larger a matrix, since that is work for its nodes.
constexpr std::int64_t kLargestPlannedTruth = 200;

std::vector<std::int64_t> read_sizes(const Value& value, std::int64_t most) {
  std::vector<std::int64_t> sizes;
  for (const Value& item : as_sweep(value)) {
    sizes.push_back(as_integer(item, 2, most));
  }
  return sizes;
}

// Matrices from files have their own p, of which the study's p must allow one.
std::vector<std::int64_t> dimensions_of(const StudyModel& model, Section& study) {
  std::vector<std::int64_t> own;
  std::ranges::transform(model.files, std::back_inserter(own),
                         [](auto& file) { return file.first; });
  if (!own.empty() && !study.has("p")) {
    return own;
  }

  const Value p = study.require("p", "200");
  std::vector<std::int64_t> dimensions = read_sizes(p, kMostVariables);
  std::erase_if(dimensions,
                [&](std::int64_t size) { return !own.empty() && !model.files.contains(size); });
  if (dimensions.empty()) {
    reject(p, fmt::format("the file of model {} has {} variables; set p = {}, or leave p out",
                          model.name, fmt::join(own, " or "), own.front()));
  }
  return dimensions;
}

// Only a command that executes functions knows what they return.
bool knows_truth(const StudyModel& model) {
  return !model.function || model.function->executes();
}

void check_sampling(const StudyModel& model, std::int64_t least_n, std::int64_t p) {
  const Value& table = model.section.table();
  if (model.sampling.rows_per_subject > least_n) {
    reject(*table.find("rows_per_subject"),
           fmt::format("is more than n = {}, which counts the rows of all subjects", least_n));
  }
  if (model.sampling.lags.any() && p > kMostLaggedVariables) {
    reject(*table.find(model.sampling.lags.edges > 0 ? "lagged_edges" : "lagged_self"),
           fmt::format("allows at most {} variables", kMostLaggedVariables));
  }
  if (model.sampling.needs_deviations() && p > kLargestDense) {
    reject(
        *table.find(model.sampling.categories > 0 ? "categories" : "skew"),
        fmt::format("works with at most {} variables, because it needs the true variance of each",
                    kLargestDense));
  }
}

std::shared_ptr<const Truth> as_truth(SparseSymmetric precision) {
  const Gaussian distribution(precision);
  return std::make_shared<const Truth>(Truth{std::move(precision), distribution});
}

}  // namespace

Populations::Populations(Study& study, const std::vector<std::string>& filter,
                         Definitions& definitions)
    : study_(study),
      models_(
          read_models(study.section, filter, definitions, study.model_order, study.interpreters)) {}

std::vector<Setting> Populations::lay_out_settings() {
  Section& section = study_.section;
  const Value n_value = section.require("n", "100");
  const std::vector<std::int64_t> sizes = read_sizes(n_value, kMostRows);

  std::vector<Setting> settings;
  for (std::size_t model = 0; model < models_.size(); ++model) {
    const std::size_t first_shape = shapes_.size();
    for (const std::int64_t p : dimensions_of(models_[model], section)) {
      shapes_.push_back({model, p});
      check_sampling(models_[model], std::ranges::min(sizes), p);
    }
    for (const std::int64_t n : sizes) {
      for (std::size_t shape = first_shape; shape < shapes_.size(); ++shape) {
        settings.push_back({models_[model].name, n, shapes_[shape].p});
        shape_of_setting_.push_back(shape);
      }
    }
    if (std::ssize(settings) > kMostSettings) {
      reject(n_value, fmt::format("models x n x p is over the limit of {} settings; split the "
                                  "study",
                                  kMostSettings));
    }
  }
  truths_ = std::make_unique<TruthCache>(
      shapes_.size(), [this](std::size_t shape) { return generate(shapes_[shape], {}); },
      kTruthCacheBytes);
  return settings;
}

// A truth does not depend on n, so a replication has the same graph at every sample size.
SparseSymmetric Populations::generate(const Shape& shape, const ReplicationId& id) const {
  const StudyModel& model = models_[shape.model];
  if (!model.files.empty()) {
    return model.files.at(shape.p).precision;
  }
  const auto p = static_cast<int>(shape.p);
  const RandomStream stream =
      model.new_each_time ? RandomStream(seed(), model.stream_name, {p, id.replication}, "truth")
                          : RandomStream(seed(), model.stream_name, {p}, "truth");
  if (!model.function) {
    return true_precision(model.recipe, p, stream);
  }
  try {
    return call_truth_function(
        *model.function, p,
        {stream, fmt::format("{} at p = {}", model.name, p), "", id.stop, id.warning});
  } catch (const std::runtime_error& error) {
    throw std::invalid_argument(error.what());  // a model that fails is bad input
  }
}

// Nothing tells beforehand how a user's matrix fills in, so its size is a lower bound. A
// function's is dense both in the interpreter and here.
TruthSize Populations::size_of(const Shape& shape) const {
  const StudyModel& model = models_[shape.model];
  const auto p = static_cast<double>(shape.p);
  if (!model.files.empty()) {
    return {.entries = static_cast<double>(model.files.at(shape.p).precision.entries.size())};
  }
  return model.function ? TruthSize{.entries = p, .dense = 2 * p * p}
                        : truth_size(model.recipe, static_cast<int>(shape.p));
}

// Every rank builds the whole matrix, so more nodes do not help.
void Populations::require_room_for_truths() const {
  const MemoryBudget budget = budget_of({}, study_.venue);
  for (const Shape& shape : shapes_) {
    const StudyModel& model = models_[shape.model];
    model.section.blame_for(
        [&] {
          if (const double needed =
                  size_of(shape).bytes() * static_cast<double>(model.sampling.networks);
              needed > budget.free) {
            refuse_input("", "its true matrix at p = ", shape.p, " needs about ",
                         format_bytes(needed), " of memory, but only ", format_bytes(budget.free),
                         " are ", budget.source,
                         "; use fewer variables, a model such as band, scale-free or hubs, or ",
                         budget.remedy);
          }
        },
        "model " + model.name);
  }
}

// A matrix that is not positive definite is bad input, so it must show before any work starts.
void Populations::check_truths() const {
  for (std::size_t shape = 0; shape < shapes_.size(); ++shape) {
    const StudyModel& model = models_[shapes_[shape].model];
    if (!knows_truth(model) ||
        (study_.venue.job_bytes && shapes_[shape].p > kLargestPlannedTruth)) {
      continue;
    }
    try {
      const auto setting = std::ranges::find(shape_of_setting_, shape) - shape_of_setting_.begin();
      networks_from(truths_->get(shape), setting, {});
    } catch (const InvalidInput& error) {
      model.section.blame(error, "model " + model.name);
    } catch (const std::invalid_argument& error) {
      if (model.function) {
        refuse_at(
            *model.section.table().find("function"),
            fmt::format("model {} at p = {}: {}", model.name, shapes_[shape].p, error.what()));
      }
      reject(model.files.empty() ? *model.section.table().find("type")
                                 : model.files.at(shapes_[shape].p).path,
             error.what());
    }
  }
}

void Populations::check() const {
  require_room_for_truths();
  check_truths();
}

const StudyModel& Populations::model_of(std::size_t setting) const {
  return models_[shapes_[shape_of_setting_.at(setting)].model];
}

std::shared_ptr<const Truth> Populations::fixed_truth(std::size_t setting) const {
  const StudyModel& model = model_of(setting);
  return model.new_each_time || !knows_truth(model) || study_.venue.job_bytes ? nullptr
                                                                              : truth(setting, {});
}

std::shared_ptr<const Truth> Populations::truth(std::size_t setting,
                                                const ReplicationId& id) const {
  const std::size_t shape = shape_of_setting_.at(setting);
  return model_of(setting).new_each_time ? as_truth(generate(shapes_[shape], id))
                                         : truths_->get(shape);
}

std::shared_ptr<const Truth> Populations::smaller_truth(std::size_t setting, int p) const {
  const StudyModel& model = model_of(setting);
  if (model.files.empty()) {
    return as_truth(true_precision(model.function ? Model{"band"} : model.recipe, p,
                                   {seed(), model.stream_name, {p}, "truth"}));
  }
  const std::vector<Entry>& all =
      model.files.at(shapes_[shape_of_setting_.at(setting)].p).precision.entries;
  return as_truth({p, {all.begin(), std::ranges::lower_bound(all, p, {}, &Entry::column)}});
}

Truths Populations::networks_from(std::shared_ptr<const Truth> first, std::size_t setting,
                                  const ReplicationId& id) const {
  const StudyModel& model = model_of(setting);
  const Sampling& sampling = model.sampling;
  const RandomStream stream(seed(), model.stream_name,
                            {first->precision.size, model.new_each_time ? id.replication : 0},
                            "further truth");
  if (sampling.lags.any()) {
    return {std::make_shared<const Truth>(
        Truth{first->precision, first->distribution,
              Autoregression(first->precision, sampling.lags, stream)})};
  }
  if (sampling.networks == 1) {
    return {std::move(first)};
  }
  Truths truths;
  for (SparseSymmetric& precision : related_networks(
           first->precision, static_cast<int>(sampling.networks), sampling.differing, stream)) {
    truths.push_back(as_truth(std::move(precision)));
  }
  return truths;
}

void append_truths(Tables& tables, const Truths& truths) {
  for (std::size_t k = 0; k < truths.size(); ++k) {
    append_network(tables["truth/index"], k, truths.size());
    append_matrix(tables, "truth", truths[k]->precision);
  }
  if (const std::optional<Autoregression>& series = truths.front()->series) {
    append_matrix(tables, "true_lags", {truths.front()->precision.size, series->effects()});
  }
}

// Each step has a stream of its own, so a sweep of one key leaves the others' numbers as they are.
Matrix Populations::draw(const Truths& truths, std::size_t network, std::size_t setting,
                         const ReplicationId& id, std::int64_t n, bool validation) const {
  const StudyModel& model = model_of(setting);
  const Sampling& sampling = model.sampling;
  const Truth& truth = *truths[network];
  n = sampling.rows_of(n, static_cast<std::int64_t>(network));
  const std::string prefix = (network > 0 ? fmt::format("network {} ", network + 1) : "") +
                             (validation ? "validation " : "");
  const auto stream = [&](const char* purpose) {
    return RandomStream(seed(), model.stream_name, {id.setting.n, id.setting.p, id.replication},
                        prefix + purpose);
  };

  const bool may_have_gaps = sampling.autocorrelation == 0 && !truth.series &&
                             sampling.categories == 0 && !sampling.missing_by_observed;
  Matrix rows = model.sampler && model.sampler->executes()
                    ? call_sampler(*model.sampler, truth.precision, n, may_have_gaps,
                                   id.occasion(prefix + "rows", "", 0, 0, ""))
                    : truth.distribution.draw(n, stream("rows"));
  const std::int64_t length = sampling.rows_per_subject;
  if (sampling.autocorrelation != 0) {
    make_autocorrelated(rows, sampling.autocorrelation, length > 1 ? length : n);
  }
  if (truth.series) {
    truth.series->run(rows, length > 1 ? length : n, stream("starts"));
  }
  if (length > 1) {
    add_subject_levels(rows, truth.distribution.draw((n + length - 1) / length, stream("subjects")),
                       sampling.icc, length);
  }
  if (sampling.skew != 0 && sampling.categories == 0) {
    skew_margins(rows, truth.deviations(), sampling.skew);
  }
  if (sampling.df) {
    make_heavy_tailed(rows, *sampling.df, stream("tails"));
  }
  if (sampling.contamination.share > 0) {
    contaminate(rows, truth.precision, sampling.contamination, stream("outliers"));
  }
  if (sampling.categories > 0) {
    cut_into_categories(rows, truth.deviations(), static_cast<int>(sampling.categories),
                        sampling.skew);
  }
  if (sampling.missing_rate > 0) {
    remove_values(rows, sampling.missing_rate, sampling.missing_by_observed, stream("gaps"));
  }
  return rows;
}

}  // namespace eagl::jobs
