#include "core/selection/tables.hpp"

#include <algorithm>

#include "core/options/option.hpp"

namespace eagl {
namespace {

std::int64_t edges_of(const Selection& selection) {
  const std::optional<std::vector<Entry>> graph = selection.layer(LayerRole::graph);
  std::int64_t edges =
      graph ? std::ranges::count(*graph, 1.0, &Entry::value) : edge_count(selection.precision);
  for (const Selection& network : selection.networks) {
    edges += edges_of(network);
  }
  return edges;
}

void append_choice(Table& table, const Selection& selection) {
  append(table, "selector", to_string(selection.selector));
  append(table, "gamma", selection.gamma);
  append(table, "alpha", selection.alpha);
  append(table, "status", to_string(selection.status));
  append(table, "kkt", selection.kkt);
  append(table, "edges", edges_of(selection));
  append(table, "grid_end", to_string(selection.grid_end));
  append(table, "seconds", selection.seconds);
  append(table, "shared_seconds", selection.shared_seconds);
  if (!selection.second_name.empty()) {
    append(table, selection.second_name, selection.second);
  }
}

void append_task(Table& tasks, const Task& task, const std::string& second_name) {
  append(tasks, "fold", task.fold);
  append(tasks, "gamma", task.gamma);
  append(tasks, "trace", task.trace);
  append(tasks, "log_det", task.log_det);
  append(tasks, "edges", task.edges);
  append(tasks, "status", to_string(task.status));
  append(tasks, "kkt", task.kkt);
  append(tasks, "iterations", task.iterations);
  append(tasks, "seconds", task.seconds);
  if (!second_name.empty()) {
    append(tasks, second_name, task.second);
  }
  if (task.network > 0) {
    append(tasks, "network", task.network);
  }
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

// NAME/index and NAME/entries, which has a column for each layer.
void append_layers(Tables& tables, const Selection& selection, const LayerTable& table) {
  Table& index = tables[table.name + "/index"];
  append(index, "selector", to_string(selection.selector));
  if (const auto facts = selection.facts.find(table.name); facts != selection.facts.end()) {
    append_rows(index, facts->second);
  }
  append(index, "count", table.pairs.size());

  Table entries;
  add_column(entries, "i", table.pairs, [](const auto& pair) { return pair.row + 1; });
  add_column(entries, "j", table.pairs, [](const auto& pair) { return pair.column + 1; });
  for (const auto& [name, role, values] : table.layers) {
    entries.emplace_back(
        name, holds_integers(role) ? Column(Integers(values.begin(), values.end())) : values);
  }
  append_rows(tables[table.name + "/entries"], std::move(entries));
}

// The curve, and perhaps the matrices, that a selection has itself.
Tables own_tables(const Selection& selection, bool with_estimates) {
  const std::string_view selector = to_string(selection.selector);
  Tables tables;
  for (const CurvePoint& point : selection.curve) {
    Table& curves = tables["curves"];
    append(curves, "selector", selector);
    append(curves, "gamma", point.gamma);
    append(curves, "criterion", point.criterion);
    if (!selection.second_name.empty()) {
      append(curves, selection.second_name, point.second);
    }
  }
  if (!selection.methods_text.empty()) {
    tables["methods_text"] = selection.methods_text;
  }
  if (with_estimates) {
    append_estimate(tables, selector, selection.gamma, selection.precision);
    for (const LayerTable& table : selection.tables) {
      append_layers(tables, selection, table);
    }
  }
  return tables;
}

// Their rows go into the usual tables, after `prefix`, with the column `network`.
void append_networks(Tables& tables, const std::string& prefix,
                     const std::vector<Selection>& networks, bool with_estimates,
                     const Spelling& spelling) {
  for (std::size_t k = 0; k < networks.size(); ++k) {
    const Selection& network = networks[k];
    Tables own = own_tables(network, with_estimates);
    append(own["networks"], "name", network.name.empty() ? std::to_string(k + 1) : network.name);
    append(own["networks"], "rows", network.rows);
    append_choice(own["networks"], network);
    for (const Notes* notes : {&network.data_notes, &network.notes}) {
      for (const Note& note : *notes) {
        append(own["network_notes"], "selector", to_string(network.selector));
        append(own["network_notes"], "on", notes == &network.notes ? "estimate" : "data");
        append_note(own["network_notes"], note, spelling);
      }
    }
    for (auto& [path, table] : own) {
      if (!path.ends_with("/entries")) {
        table.emplace(table.begin(), "network",
                      Integers(row_count(table), static_cast<std::int64_t>(k) + 1));
      }
      append_rows(tables[prefix + path], std::move(table));
    }
  }
}

// A larger tolerance helps only if some allowed one covers the worst residual. One that is larger
// still comes from numbers beyond double precision.
Message why_not_converged(const std::vector<Task>& tasks) {
  double worst = 0;
  for (const Task& task : tasks) {
    worst = task.status == Status::not_converged ? std::max(worst, task.kkt) : worst;
  }
  if (worst < find_option("tol")->range.most) {
    return compose("the KKT residual, which measures the distance from optimality, stopped at ",
                   number_text(worst, 2), "; try a larger tol");
  }
  return compose(
      "the problem is too ill-conditioned for double precision; standardise the variables if they "
      "are not, or try a larger gamma");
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

void append_network(Table& table, std::size_t place, std::size_t count) {
  if (count > 1) {
    append(table, "network", place + 1);
  }
}

void append_note(Table& table, const Note& note, const Spelling& spelling) {
  append(table, "text", note.message.text(spelling));
  append(table, "code", note.code);
  append(table, "level", to_string(note.level));
}

Tables result_tables(const MethodResult& result, bool with_estimates, const Spelling& spelling) {
  Tables tables;
  for (const Task& task : result.tasks) {
    append_task(tables["tasks"], task, result.selections.front().second_name);
  }
  for (const Selection& selection : result.selections) {
    append_choice(tables["results"], selection);
    for (const Note& note : selection.notes) {
      append(tables["result_notes"], "selector", to_string(selection.selector));
      append_note(tables["result_notes"], note, spelling);
    }
    for (auto& [path, table] : own_tables(selection, with_estimates)) {
      append_rows(tables[path], std::move(table));
    }
    append_networks(tables, "", selection.networks, with_estimates, spelling);
    append_networks(tables, kBetweenPrefix, selection.between, with_estimates, spelling);
    tables.insert(selection.comparisons.begin(), selection.comparisons.end());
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
                    : compose("a fit that is needed for ", place,
                              " did not converge: ", why_not_converged(result.tasks)))
                   .text();
  }
  return failure;
}

}  // namespace eagl
