#include "jobs/functions/returned.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/simulation/metrics.hpp"
#include "jobs/study/limits.hpp"
#include "records/scores.hpp"

namespace eagl::jobs {
namespace {

struct ResultField {
  const char* name;
  LayerRole role;
  double least;
  double most;
};

constexpr double kRoundedOne = 1 + 1e-6;
constexpr std::array<ResultField, 6> kLayerFields = {{
    {"partial_correlations", LayerRole::partial_correlation, -kRoundedOne, kRoundedOne},
    {"graph", LayerRole::graph, -HUGE_VAL, HUGE_VAL},
    {"p", LayerRole::p, 0, kRoundedOne},
    {"probability", LayerRole::probability, 0, kRoundedOne},
    {"lower", LayerRole::lower, -HUGE_VAL, HUGE_VAL},
    {"upper", LayerRole::upper, -HUGE_VAL, HUGE_VAL},
}};

// A pair that these two do not list has 0. The others have a value for each pair, or NaN.
bool lists_only_edges(LayerRole role) {
  return role == LayerRole::graph || role == LayerRole::partial_correlation;
}

std::vector<Layer> read_layers(const Answer& answer) {
  std::vector<Layer> layers;
  for (const auto& [name, role, least, most] : kLayerFields) {
    if (!answer.has(name)) {
      continue;
    }
    layers.push_back({name, role, answer.pair_values(name)});
    for (const double value : layers.back().values) {
      if (value < least || value > most || (lists_only_edges(role) && !std::isfinite(value))) {
        answer.reject(fmt::format(
            "returned {} in \"{}\", which is outside the valid range of that field", value, name));
      }
    }
  }
  if (answer.has("lower") != answer.has("upper")) {
    answer.reject(R"(returned only one of "lower" and "upper"; an interval needs both)");
  }
  if (answer.has("lower") && !std::ranges::equal(layers.end()[-2].values, layers.back().values,
                                                 std::not_fn(std::greater()))) {
    answer.reject(R"(returned an interval whose "lower" is above its "upper")");
  }
  return layers;
}

// The first of these that the function returned decides which pairs are edges.
Doubles graph_from(const std::vector<Layer>& layers, bool has_precision, double level) {
  using enum LayerRole;
  const auto values_of_role = [&](LayerRole role) -> const Doubles* {
    const auto found = std::ranges::find(layers, role, &Layer::role);
    return found == layers.end() ? nullptr : &found->values;
  };
  for (const LayerRole role : {graph, p, probability, lower, partial_correlation}) {
    const Doubles* values = values_of_role(role);
    if (values == nullptr || (has_precision && role == lower)) {
      continue;
    }
    Doubles edges(values->size());
    for (std::size_t k = 0; k < edges.size(); ++k) {
      const double value = (*values)[k];
      edges[k] = role == p             ? value <= level
                 : role == probability ? value > 0.5
                 : role == lower       ? value > 0 || (*values_of_role(upper))[k] < 0
                                       : value != 0;
    }
    return edges;
  }
  return {};
}

LayerTable returned_table(std::vector<Layer> layers, int p) {
  const bool all_pairs = !std::ranges::all_of(layers, lists_only_edges, &Layer::role);
  LayerTable table{.name = kReturnedTable, .layers = std::move(layers)};
  std::size_t pair = 0;
  for (int column = 0; column < p; ++column) {
    for (int row = 0; row < column; ++row, ++pair) {
      if (all_pairs || std::ranges::any_of(table.layers,
                                           [&](const Layer& of) { return of.values[pair] != 0; })) {
        for (Layer& layer : table.layers) {
          layer.values[table.pairs.size()] = layer.values[pair];
        }
        table.pairs.push_back({row, column});
      }
    }
  }
  for (Layer& layer : table.layers) {
    layer.values.resize(table.pairs.size());
  }
  return table;
}

SparseSymmetric stand_in_for(std::vector<Entry> graph, int p) {
  for (int k = 0; k < p; ++k) {
    graph.push_back({k, k, 0});
  }
  std::ranges::sort(graph, {}, column_then_row);
  return {p, std::move(graph)};
}

bool has_zero_diagonal(const SparseSymmetric& matrix) {
  return std::ranges::all_of(diagonal(matrix), [](double value) { return value == 0; });
}

void warn_of_likely_mistakes(Selection& selection) {
  const SparseSymmetric& matrix = selection.precision;
  const auto warn = [&](const char* code, const auto&... parts) {
    add_note(selection.notes, Note::Level::warning, code, parts...);
  };
  const auto advice = [](const char* field) {
    return fmt::format(R"(, but is scored as a precision matrix; return it as {{"{0}": ...}} in )"
                       "Python or list({0} = ...) in R",
                       field);
  };
  const auto is_binary = [](const Entry& entry) { return entry.value == 0 || entry.value == 1; };
  const auto passed_over = std::ranges::count(selection.curve, HUGE_VAL, &CurvePoint::criterion);
  if (edge_count(matrix) > 0 && std::ranges::all_of(matrix.entries, is_binary)) {
    warn("bare-graph", "the function's matrix holds only 0 and 1, as a graph does",
         advice("graph"));
  } else if (!matrix.entries.empty() && has_zero_diagonal(matrix)) {
    warn("zero-diagonal", "the function's matrix has a zero diagonal, as partial correlations do",
         advice("partial_correlations"));
  } else if (!matrix.entries.empty() && !selection.positive_definite) {
    warn("indefinite", "the function's estimate is not positive definite, so it has no likelihood");
  } else if (passed_over > 0) {
    warn("passed-over", passed_over, " of ", selection.curve.size(),
         " gammas were skipped, because the function's estimate there was missing or not positive "
         "definite");
  }
}

Doubles as_doubles(const Column& column, std::int64_t first, std::int64_t count) {
  if (const auto* whole = std::get_if<Integers>(&column)) {
    return {whole->begin() + first, whole->begin() + first + count};
  }
  const auto& numbers = std::get<Doubles>(column);
  return {numbers.begin() + first, numbers.begin() + first + count};
}

// GROUP/entries as layers. Nothing if the group's index lacks the selector.
std::optional<LayerTable> stored_layers(const Tables& tables, const std::string& group,
                                        const std::string& selector, std::size_t network) {
  const auto index = tables.find(group + "/index");
  if (index == tables.end()) {
    return std::nullopt;
  }
  const auto& selectors = values_of<Strings>(index->second, "selector");
  const auto& counts = values_of<Integers>(index->second, "count");
  const auto row = std::ranges::find(selectors, selector) - selectors.begin() +
                   static_cast<std::ptrdiff_t>(network);
  if (row >= std::ssize(selectors)) {
    return std::nullopt;
  }

  const std::int64_t first = std::accumulate(counts.begin(), counts.begin() + row, std::int64_t{0});
  const Table& entries = tables.at(group + "/entries");
  const auto& i = values_of<Integers>(entries, "i");
  const auto& j = values_of<Integers>(entries, "j");
  LayerTable table{.name = group};
  for (std::int64_t at = first; at < first + counts[row]; ++at) {
    table.pairs.push_back({static_cast<int>(i[at] - 1), static_cast<int>(j[at] - 1)});
  }
  for (const auto& [name, values] : entries) {
    if (name != "i" && name != "j") {
      const auto* field = std::ranges::find(kLayerFields, name, &ResultField::name);
      table.layers.push_back({name,
                              field != kLayerFields.end() ? field->role : LayerRole::precision,
                              as_doubles(values, first, counts[row])});
    }
  }
  return table;
}

}  // namespace

const Strings& result_fields() {
  static const Strings names = [] {
    Strings all = {"precision"};
    std::ranges::transform(kLayerFields, std::back_inserter(all), &ResultField::name);
    return all;
  }();
  return names;
}

Estimate read_returned(const Answer& answer, int p, double level, bool graph_only) {
  if (answer.has("")) {
    return {answer.symmetric("")};
  }

  Estimate estimate{answer.has("precision") ? answer.symmetric("precision") : SparseSymmetric{p}};
  if (std::vector<Layer> layers = read_layers(answer); !layers.empty()) {
    Doubles graph = graph_from(layers, answer.has("precision"), level);
    std::erase_if(layers, [](const Layer& layer) { return layer.role == LayerRole::graph; });
    if (!graph.empty()) {
      layers.push_back({"graph", LayerRole::graph, std::move(graph)});
    }
    estimate.tables.push_back(returned_table(std::move(layers), p));
  }
  estimate.values = answer.values();
  for (const auto& [name, value] : estimate.values) {
    if (const std::optional<std::string> reason = why_no_column(name)) {
      answer.reject(fmt::format("returned the value \"{}\", but {}", name, *reason));
    }
  }
  if (has_more_than_precision(estimate) && (graph_only || !answer.has("precision"))) {
    estimate.precision = stand_in_for(graph_of(estimate).value_or(std::vector<Entry>()), p);
  }
  return estimate;
}

bool has_more_than_precision(const Estimate& estimate) {
  return !estimate.tables.empty() || !estimate.values.empty();
}

void remove_stand_in(Estimate& estimate) {
  if (has_more_than_precision(estimate) && has_zero_diagonal(estimate.precision)) {
    estimate.precision.entries.clear();
  }
}

// A warning travels with its fit, so it is known whichever rank or earlier run made the call.
void finish_returned(Selection& selection, std::span<const Task> tasks) {
  remove_stand_in(selection);
  warn_of_likely_mistakes(selection);
  if (!selection.warning.empty() || std::ranges::any_of(tasks, &Task::warned)) {
    add_note(selection.notes, Note::Level::warning, kFunctionWarning,
             !selection.warning.empty()
                 ? selection.warning
                 : "the function gave a warning in a fold or at a gamma that was not selected; its "
                   "text is in logs/functions*.log in the output directory");
  }
}

Estimate stored_estimate(const Tables& tables, const std::string& selector, int p,
                         std::size_t network) {
  Estimate estimate{{p}};
  if (std::optional<LayerTable> matrix = stored_layers(tables, "estimates", selector, network)) {
    const Estimate holder{.tables = {std::move(*matrix)}};
    estimate.precision.entries = holder.layer(LayerRole::precision).value_or(std::vector<Entry>());
  }
  if (std::optional<LayerTable> returned =
          stored_layers(tables, kReturnedTable, selector, network)) {
    estimate.tables.push_back(std::move(*returned));
  }
  for (const LayerTable* declared : {&kPosteriorLayers, &kTemporalLayers}) {
    if (auto stored = stored_layers(tables, declared->name, selector, network)) {
      for (Layer& layer : stored->layers) {
        layer.role = std::ranges::find(declared->layers, layer.name, &Layer::name)->role;
      }
      estimate.tables.push_back(std::move(*stored));
    }
  }
  const Table& results = tables.at("results");
  const auto named = tables.find(kNamedValues);
  for (std::int64_t row = 0; named != tables.end() && row < row_count(named->second); ++row) {
    const auto text = [&](const char* name) {
      return values_of<Strings>(named->second, name)[row];
    };
    if (text("selector") == selector && text("source").empty()) {
      estimate.values.emplace_back(
          text("name"),
          values_of<Doubles>(results, text("name"))[row_of_selector(results, selector)]);
    }
  }
  return estimate;
}

Request as_result(const Estimate& estimate, int p) {
  Request result;
  if (!estimate.precision.entries.empty()) {
    result.text("precision").matrix(to_dense(estimate.precision));
  }
  for (const ResultField& field : kLayerFields) {
    const bool is_graph = field.role == LayerRole::graph;
    const auto entries = is_graph                       ? graph_of(estimate)
                         : lists_only_edges(field.role) ? weights_of(estimate)
                                                        : estimate.layer(field.role);
    if (entries) {
      Matrix matrix = Matrix::Constant(p, p, lists_only_edges(field.role) ? 0 : NAN);
      for (const auto& [row, column, value] : *entries) {
        matrix(row, column) = matrix(column, row) = is_graph ? 1 : value;
      }
      result.text(field.name).matrix(matrix);
    }
  }
  Request named;
  for (const auto& [name, value] : estimate.values) {
    named.text(name).number(value);
  }
  return result.text("values").dictionary(named);
}

std::optional<std::string> why_no_column(const std::string& name) {
  static const Strings taken = {
      "model",    "n",       "p",     "method",       "replication", "selector", "gamma",
      "alpha",    "status",  "kkt",   "edges",        "seconds",     "auroc",    "shared_seconds",
      "grid_end", "partial", "auprc", "tuned_options"};
  const auto is_plain = [](unsigned char letter) { return std::isalnum(letter) || letter == '_'; };
  if (name.empty() || name.size() > kMostNameBytes || !std::ranges::all_of(name, is_plain) ||
      std::isalpha(static_cast<unsigned char>(name[0])) == 0) {
    return "the name of a value must start with a letter, and contain only letters, digits and _";
  }
  if (std::ranges::count(taken, name) + std::ranges::count(usual_metrics(), name) > 0) {
    return "the results already have a column of this name; give it another";
  }
  return std::nullopt;
}

}  // namespace eagl::jobs
