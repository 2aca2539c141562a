#include "core/fit/tables.hpp"

#include <algorithm>

#include "core/inference/case_dropping.hpp"

namespace eagl {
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

void append_tests(Tables& tables, Selector selector, const NetworkTests& tests) {
  Table& index = tables["tests/index"];
  append(index, "selector", to_string(selector));
  append(index, "fdr", tests.fdr);
  append(index, "test", tests.test);
  append(index, "significant", tests.significant);
  append(index, "count", tests.pairs.size());

  const auto add = [&](const char* name, auto field) {
    auto& values = column<decltype(field(TestedPair()))>(tables["tests/entries"], name);
    std::ranges::transform(tests.pairs, std::back_inserter(values), field);
  };
  add("i", [](const TestedPair& pair) { return std::int64_t{pair.row} + 1; });
  add("j", [](const TestedPair& pair) { return std::int64_t{pair.column} + 1; });
  add("partial_correlation", [](const TestedPair& pair) { return pair.partial_correlation; });
  add("lower", [](const TestedPair& pair) { return pair.lower; });
  add("upper", [](const TestedPair& pair) { return pair.upper; });
  add("p", [](const TestedPair& pair) { return pair.p; });
  add("q", [](const TestedPair& pair) { return pair.q; });
  add("selected", [](const TestedPair& pair) { return std::int64_t{pair.selected}; });
}

Tables result_tables(const MethodResult& result, bool with_estimates, const Spelling& spelling) {
  Tables tables;
  for (const Task& task : result.tasks) {
    append_task(tables["tasks"], task);
  }
  for (const Selection& selection : result.selections) {
    append_selection(tables, selection);
    for (const Note& note : selection.notes) {
      append(tables["result_notes"], "selector", to_string(selection.selector));
      append_note(tables["result_notes"], note, spelling);
    }
    if (with_estimates) {
      append_estimate(tables, to_string(selection.selector), selection.gamma, selection.precision);
    }
  }
  if (with_estimates) {
    for (const PathEstimate& point : result.path) {
      append_estimate(tables, "path", point.gamma, point.precision);
    }
  }
  return tables;
}

std::string failure_of(const MethodResult& result) {
  std::string failure;
  for (const Selection& selection : result.selections) {
    if (selection.status == Status::converged) {
      continue;
    }
    const Message place = compose("gamma = ", number_text(selection.gamma, 4), " (",
                                  to_string(selection.selector), ")");
    failure += failure.empty() ? "" : "; ";
    failure += (selection.status == Status::diverged
                    ? compose("the objective is unbounded below at ", place, "; try a larger one")
                    : compose("a solve behind ", place, " did not converge; try a larger tol"))
                   .text();
  }
  return failure;
}

Tables resample_tables(Resampling kind, int p, const ResampleFit& found,
                       const std::atomic<bool>* stop) {
  const SparseSymmetric edges{p, found.partial_correlations};
  const std::string group(to_string(kind));
  Tables tables;
  append(tables[group + "/index"], "rows", found.rows);
  append(tables[group + "/index"], "gamma", found.gamma);
  append_matrix(tables, group, edges);

  if (kind == Resampling::stability) {
    const Centralities nodes = centralities(edges.size, edges.entries, stop);
    append(tables["stability_nodes/index"], "count", edges.size);
    for (const auto& [name, values] : kNodeStatistics) {
      tables["stability_nodes/entries"].emplace_back(name, nodes.*values);
    }
  }
  return tables;
}

}  // namespace eagl
