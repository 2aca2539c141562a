// The part of StudyJob that computes a batch.
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "core/selection/batch_host.hpp"
#include "jobs/functions/returned.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/kinds/tuned_result.hpp"
#include "jobs/outcomes.hpp"
#include "records/scores.hpp"

namespace eagl::jobs {
namespace {

// Makes stored estimates count variables as the data file does.
void renumber(Tables& tables, const std::vector<int>& variables) {
  for (auto& [path, table] : tables) {
    if (!variables.empty() && path.ends_with("/entries")) {
      for (const char* name : {"i", "j"}) {
        for (std::int64_t& index : column<std::int64_t>(table, name)) {
          index = variables[index - 1] + 1;
        }
      }
    }
  }
}

std::vector<Selector> selectors_for(const Batch& batch, const std::string& method,
                                    std::vector<Selector> selectors) {
  if (const auto only = batch.only.find(method); only != batch.only.end()) {
    std::erase_if(selectors, [&](Selector selector) {
      return std::ranges::count(only->second, to_string(selector)) == 0;
    });
  }
  return selectors;
}

// The columns that follow the metrics.
void add_own_columns(const Selection& selection, Tables& tables) {
  const std::string selector(to_string(selection.selector));
  for (const auto& [name, value] : selection.values) {
    set_named_value(tables, selector, "", name, value);
  }
  if (!selection.tuned.empty()) {
    append(tables["results"], "tuned_options", selection.tuned);
  }
}

}  // namespace

std::vector<Outcome> StudyJob::run(const Batch& batch, const std::atomic<bool>& stop) const {
  std::map<std::vector<Selector>, Strings> groups;
  for (const std::string& method : batch.methods) {
    groups[selectors_for(batch, method, method_named(method).plan.selection.selectors)].push_back(
        method);
  }

  // The host serves the first estimate. Any other is for an added selector, or follows a failure.
  const BatchHost* host = batch.host;
  const auto compute_for = [&](const Strings& names, const std::vector<Selector>& selectors) {
    const BatchHost* own = std::exchange(host, nullptr);
    throw_if_stopped(&stop);
    return compute(*make_replication(batch.setting, batch.replication), batch, names, selectors,
                   stop, own);
  };
  if (host != nullptr && host->team != nullptr && host->team->member() > 0) {
    const auto& first = *groups.begin();
    std::vector<Outcome> failed = outcomes_of(
        {first.second.front()},
        [&](const Strings&) { return compute_for(first.second, first.first); },
        study_.section.spelling());
    return failed.empty() ? failed : std::vector(batch.methods.size(), failed.front());
  }

  std::vector<Outcome> outcomes;
  for (const auto& group : groups) {
    std::vector<Outcome> some = outcomes_of(
        group.second, [&](const Strings& names) { return compute_for(names, group.first); },
        study_.section.spelling());
    if (some.empty()) {
      return {};
    }
    for (const Outcome& outcome : some) {
      log_first_failure(batch, outcome);
    }
    std::ranges::move(some, std::back_inserter(outcomes));
  }
  return outcomes;
}

// A mistake in a function would otherwise show only when the run has ended.
void StudyJob::log_first_failure(const Batch& batch, const Outcome& outcome) const {
  if (!logs_failures_ || outcome.failure.empty() || !method_named(outcome.method).function) {
    return;
  }
  const std::lock_guard lock(failed_mutex_);
  if (failed_methods_.insert(outcome.method.substr(0, outcome.method.find('[', 1))).second) {
    spdlog::warn("method {} has its first failure, in replication {}: {}", outcome.method,
                 batch.replication, outcome.failure.substr(0, outcome.failure.find('\n')));
  }
}

std::vector<MethodResult> StudyJob::estimate_on(Replication& replication, const Batch& batch,
                                                std::span<const StudyMethod* const> methods,
                                                const SelectionOptions& selection) const {
  const Setting& setting = plan_.settings.at(batch.setting);
  std::vector<Method> options;
  for (const StudyMethod* method : methods) {
    const Method own = at_size(method->options, setting.n, fitted(setting));
    options.push_back(
        replication.variables.empty() ? own : for_variables(own, setting.p, replication.variables));
  }

  // A function shares its path with no other method.
  const StudyMethod& first = *methods.front();
  if (!first.function) {
    return replication.run(options, selection);
  }
  const ReplicationId id = id_of(batch.setting, batch.replication, selection.stop);
  first.function->warm_up(selection.stop);
  options.front().supplied = as_estimator(*first.function, first.use, first.name, id);
  std::vector<MethodResult> results = replication.run(options, selection);
  for (Selection& chosen : results.front().selections) {
    for (Selection& own :
         chosen.networks.empty() ? std::span(&chosen, 1) : std::span(chosen.networks)) {
      if (own.precision.entries.empty()) {
        throw std::runtime_error(
            "the function returned no estimate for the whole sample at any gamma that could be "
            "selected");
      }
      finish_returned(own, results.front().tasks);
    }
    if (!chosen.networks.empty()) {
      chosen.notes = chosen.networks.front().notes;
    }
    chosen.gamma = first.use.takes_gamma ? chosen.gamma : NAN;
  }
  return results;
}

std::vector<Outcome> StudyJob::compute(Replication& replication, const Batch& batch,
                                       const std::vector<std::string>& names,
                                       const std::vector<Selector>& selectors,
                                       const std::atomic<bool>& stop, const BatchHost* host) const {
  const Setting& setting = plan_.settings.at(batch.setting);
  spdlog::debug("model {}, n = {}, p = {}, replication {}: {}", setting.model, setting.n, setting.p,
                batch.replication, fmt::join(names, ", "));

  std::vector<const StudyMethod*> methods(names.size());
  std::ranges::transform(names, methods.begin(), [&](auto& name) { return &method_named(name); });
  replication.inputs = batch.inputs;
  replication.method = methods.front();
  replication.stores_estimates = batch.replication <= study_.stored_replications;
  SelectionOptions selection = methods.front()->plan.selection;
  selection.selectors = selectors;
  selection.stop = &stop;
  selection.host = host;

  std::vector<MethodResult> results;
  TunedResult tuned;
  if (methods.front()->candidates.empty()) {
    results = estimate_on(replication, batch, methods, selection);
  } else {
    tuned = best_of(methods.front()->candidates, [&](const StudyMethod& candidate) {
      SelectionOptions own = selection;
      own.host = std::exchange(host, nullptr);
      return std::move(estimate_on(replication, batch, std::array{&candidate}, own).front());
    });
    results.push_back(std::move(tuned.result));
  }

  std::vector<Outcome> outcomes;
  for (std::size_t i = 0; i < names.size(); ++i) {
    Outcome outcome =
        to_outcome(names[i], results[i], replication.stores_estimates, study_.section.spelling());
    renumber(outcome.tables, replication.variables);
    for (const Selection& chosen : results[i].selections) {
      throw_if_stopped(&stop);
      replication.score(chosen, outcome.tables);
    }
    for (const Selection& chosen : results[i].selections) {
      add_own_columns(chosen, outcome.tables);
    }
    if (!tuned.of_tasks.empty()) {
      outcome.tables["tasks"].emplace_back("tuned_options", tuned.of_tasks);
    }
    outcomes.push_back(std::move(outcome));
  }
  return outcomes;
}

}  // namespace eagl::jobs
