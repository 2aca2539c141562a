#include "core/selection/tables.hpp"

#include <algorithm>

#include "core/options/option.hpp"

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
  const std::optional<std::vector<Entry>> graph = selection.layer(LayerRole::graph);
  append(results, "edges",
         graph ? std::ranges::count(*graph, 1.0, &Entry::value) : edge_count(selection.precision));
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

// NAME/index and NAME/entries, which has a column for each layer. Strata count from 1, like all
// else, and the column is absent where there is only the first.
void append_layers(Tables& tables, const Selection& selection, const LayerTable& table) {
  Table& index = tables[table.name + "/index"];
  append(index, "selector", to_string(selection.selector));
  if (const auto facts = selection.facts.find(table.name); facts != selection.facts.end()) {
    append_rows(index, facts->second);
  }
  if (std::ranges::any_of(selection.tables, &LayerTable::stratum)) {
    append(index, "stratum", table.stratum + 1);
  }
  append(index, "count", table.pairs.size());

  Table entries;
  add_column(entries, "i", table.pairs, [](const auto& pair) { return pair.row + 1; });
  add_column(entries, "j", table.pairs, [](const auto& pair) { return pair.column + 1; });
  for (const auto& [name, role, values] : table.layers) {
    entries.emplace_back(
        name, role == LayerRole::graph ? Column(Integers(values.begin(), values.end())) : values);
  }
  append_rows(tables[table.name + "/entries"], std::move(entries));
}

// A larger tolerance helps only if some allowed one covers the worst residual. One that is larger
// still comes from numbers beyond double precision.
Message why_not_converged(const std::vector<Task>& tasks) {
  double worst = 0;
  for (const Task& task : tasks) {
    worst = task.status == Status::not_converged ? std::max(worst, task.kkt) : worst;
  }
  if (worst < find_option("tol")->range.most) {
    return compose("its KKT residual stopped at ", number_text(worst, 2), "; try a larger tol");
  }
  return compose(
      "it is beyond double precision; standardise the variables if they are not, or try a larger "
      "gamma");
}

}  // namespace

void append_matrix(Tables& tables, const std::string& group, const SparseSymmetric& matrix) {
  append(tables[group + "/index"], "count", matrix.entries.size());

  Table entries;
  add_column(entries, "i", matrix.entries, [](const Entry& entry) { return entry.row + 1; });
  add_column(entries, "j", matrix.entries, [](const Entry& entry) { return entry.column + 1; });
  add_column(entries, "value", matrix.entries, &Entry::value);
  append_rows(tables[group + "/entries"], std::move(entries));
}

void append_note(Table& table, const Note& note, const Spelling& spelling) {
  append(table, "text", note.message.text(spelling));
  append(table, "code", note.code);
  append(table, "level", to_string(note.level));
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
      for (const LayerTable& table : selection.tables) {
        append_layers(tables, selection, table);
      }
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
                    ? compose("the objective is unbounded below at ", place, "; try a larger gamma")
                    : compose("a solve behind ", place,
                              " did not converge: ", why_not_converged(result.tasks)))
                   .text();
  }
  return failure;
}

}  // namespace eagl
