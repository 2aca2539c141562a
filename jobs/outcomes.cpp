#include "jobs/outcomes.hpp"

#include <spdlog/spdlog.h>

#include <new>

namespace eagl::jobs {
namespace {

void append_selection(Tables& tables, const Selection& selection) {
  const std::string_view selector = to_string(selection.selector);
  Table& results = tables["results"];
  append(results, "selector", selector);
  append(results, "gamma", selection.gamma);
  append(results, "alpha", selection.alpha);
  append(results, "status", to_string(selection.status));
  append(results, "kkt", selection.kkt);
  append(results, "edges", edge_count(selection.precision));
  append(results, "grid_end", to_string(selection.grid_end));
  append(results, "seconds", selection.seconds);
  append(results, "shared_seconds", selection.shared_seconds);

  for (const CurvePoint& point : selection.curve) {
    Table& curves = tables["curves"];
    append(curves, "selector", selector);
    append(curves, "gamma", point.gamma);
    append(curves, "criterion", point.criterion);
  }
}

void append_task(Table& tasks, const Task& task) {
  append(tasks, "fold", task.fold);
  append(tasks, "gamma", task.gamma);
  append(tasks, "trace", task.trace);
  append(tasks, "log_det", task.log_det);
  append(tasks, "edges", task.edges);
  append(tasks, "status", to_string(task.status));
  append(tasks, "kkt", task.kkt);
  append(tasks, "iterations", task.iterations);
  append(tasks, "seconds", task.seconds);
}

void append_estimate(Tables& tables, std::string_view selector, double gamma,
                     const SparseSymmetric& precision) {
  if (precision.entries.empty()) {
    return;
  }
  append(tables["estimates/index"], "selector", selector);
  append(tables["estimates/index"], "gamma", gamma);
  append_matrix(tables, "estimates", precision);
}

std::string failure_of(const Selection& selection) {
  if (selection.status == Status::diverged) {
    return fmt::format("the objective is unbounded below at gamma = {:.4g} ({}); try a larger one",
                       selection.gamma, to_string(selection.selector));
  }
  return fmt::format("a solve behind gamma = {:.4g} ({}) did not converge; try a larger tol",
                     selection.gamma, to_string(selection.selector));
}

}  // namespace

void append_matrix(Tables& tables, const std::string& group, const SparseSymmetric& matrix) {
  append(tables[group + "/index"], "count", matrix.entries.size());

  Table& entries = tables[group + "/entries"];
  const auto extend = [&](std::string_view name, auto field) {
    auto& values = column<decltype(field(Entry()))>(entries, name);
    for (const Entry& entry : matrix.entries) {
      values.push_back(field(entry));
    }
  };
  extend("i", [](const Entry& entry) { return std::int64_t{entry.row} + 1; });
  extend("j", [](const Entry& entry) { return std::int64_t{entry.column} + 1; });
  extend("value", [](const Entry& entry) { return entry.value; });
}

void append_note(Table& table, const Note& note, const Spelling& spelling) {
  append(table, "text", note.message.text(spelling));
  append(table, "code", note.code);
  append(table, "level", to_string(note.level));
}

Outcome to_outcome(const std::string& method, const MethodResult& result, bool store_estimates,
                   const Spelling& spelling) {
  Outcome outcome{.method = method};
  for (const Task& task : result.tasks) {
    spdlog::debug("{}: fold {}, gamma {:.6g}: {}, kkt {:.2g}, {} edges, {} iterations, {:.3g} s",
                  method, task.fold, task.gamma, to_string(task.status), task.kkt, task.edges,
                  task.iterations, task.seconds);
    append_task(outcome.tables["tasks"], task);
  }

  for (const Selection& selection : result.selections) {
    spdlog::debug("{}: {} gives gamma {:.6g}: {}", method, to_string(selection.selector),
                  selection.gamma, to_string(selection.status));
    append_selection(outcome.tables, selection);
    for (const Note& note : selection.notes) {
      append(outcome.tables["result_notes"], "selector", to_string(selection.selector));
      append_note(outcome.tables["result_notes"], note, spelling);
    }
    if (store_estimates) {
      append_estimate(outcome.tables, to_string(selection.selector), selection.gamma,
                      selection.precision);
    }
    if (selection.status != Status::converged) {
      outcome.failure += (outcome.failure.empty() ? "" : "; ") + failure_of(selection);
    }
  }

  if (store_estimates) {
    for (const PathEstimate& point : result.path) {
      append_estimate(outcome.tables, "path", point.gamma, point.precision);
    }
  }
  return outcome;
}

std::vector<Outcome> outcomes_of(const std::vector<std::string>& methods, const Compute& compute,
                                 const Spelling& spelling) {
  std::string failure;
  try {
    return compute(methods);
  } catch (const Interrupted&) {
    return {};
  } catch (const std::bad_alloc&) {
    failure = "out of memory; try fewer threads or ranks on a node";
  } catch (const InvalidInput& error) {
    failure = error.message().text(spelling);
  } catch (const std::exception& error) {
    failure = error.what();
  }
  if (methods.size() == 1) {
    return {Outcome{.method = methods.front(), .failure = failure}};
  }

  std::vector<Outcome> outcomes;
  for (const std::string& method : methods) {
    std::vector<Outcome> alone = outcomes_of({method}, compute, spelling);
    if (alone.empty()) {
      return {};
    }
    outcomes.push_back(std::move(alone.front()));
  }
  return outcomes;
}

}  // namespace eagl::jobs
