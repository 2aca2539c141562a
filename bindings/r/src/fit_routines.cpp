#include "analysis/network/outputs.hpp"
#include "bindings/cpp/report/report.hpp"
#include "calls.hpp"
#include "routines.hpp"

namespace eagl::r {
namespace {

constexpr int kLargestDense = 1000;

// In a larger graph, a slow table waits until it is asked for.
constexpr int kMostEagerNodes = 500;

// NULL if there is no estimate. R makes a sparse matrix of the entries of a large one.
Object estimate_to_r(const SparseSymmetric& precision) {
  if (precision.entries.empty()) {
    return R_NilValue;
  }
  if (precision.size <= kLargestDense) {
    return dense_matrix(precision);
  }
  std::vector<std::int64_t> rows;
  std::vector<std::int64_t> columns;
  std::vector<double> values;
  for (const auto& [row, column, value] : precision.entries) {
    rows.push_back(row + 1);
    columns.push_back(column + 1);
    values.push_back(value);
  }
  return named_list({{"i", to_r(rows)}, {"j", to_r(columns)}, {"x", to_r(values)}});
}

Object notes_to_r(const std::vector<Note>& notes) {
  const auto level = [](const Note& note) { return std::string(to_string(note.level)); };
  const auto text = [](const Note& note) { return note.message.text(spell); };
  return to_r(Table{{"level", analysis::mapped(notes, level)},
                    {"code", analysis::mapped(notes, &Note::code)},
                    {"text", analysis::mapped(notes, text)}});
}

Object places_to_r(const std::vector<int>& columns) {
  return to_r(analysis::mapped(columns, [](std::int64_t place) { return place + 1; }));
}

Object fit_to_r(const Result& result) {
  Fields fields = {{"precision", estimate_to_r(result.precision)},
                   {"gamma", to_r(result.gamma)},
                   {"alpha", to_r(result.alpha)},
                   {"converged", to_r(result.converged)},
                   {"kkt", to_r(result.kkt)},
                   {"n", to_r(static_cast<double>(result.n))}};
  const analysis::Results results = analysis::results_in(result.record);
  const analysis::StoredFit stored(results);
  for (const char* name : {"gamma_joint", "gamma_lag"}) {
    if (results.rows().has(name)) {
      fields.emplace_back(name, to_r(results.rows().number(name, 0)));
    }
  }
  for (const analysis::FitTable& table : analysis::fit_tables()) {
    const bool waits = table.slow && result.precision.size > kMostEagerNodes;
    if (table.name != "networks") {
      fields.emplace_back(table.name, to_r(waits ? Table() : table.make_with_names(stored)));
    }
  }
  for (const bool between : {false, true}) {
    Fields parts;
    for (const Network& part : fit_parts(result.record, between)) {
      parts.emplace_back(part.name, fit_to_r(part.result));
    }
    fields.emplace_back(between ? "between" : "networks",
                        parts.empty() ? Object() : named_list(parts));
  }
  fields.emplace_back("notes", notes_to_r(result.notes));
  fields.emplace_back("columns", places_to_r(result.columns));
  fields.emplace_back("record", to_r(result.record));
  return named_list(fields);
}

Object argument_to_r(const Argument& value) {
  return std::visit(
      []<class Held>(const Held& held) {
        if constexpr (std::is_same_v<Held, std::int64_t>) {
          return to_r(static_cast<double>(held));
        } else {
          return to_r(held);
        }
      },
      value);
}

}  // namespace

SEXP call_variables(SEXP data, SEXP arguments) {
  return answer(
      [&] { return places_to_r(variables_of(dataset_from(data), arguments_from(arguments))); });
}

SEXP call_fit(SEXP data, SEXP arguments, SEXP running) {
  return answer([&] {
    Control control = control_from(running);
    control.record = true;
    return fit_to_r(fit(dataset_from(data), arguments_from(arguments), control));
  });
}

SEXP call_path(SEXP data, SEXP arguments, SEXP running) {
  return answer([&] {
    const PathResult result =
        path(dataset_from(data), arguments_from(arguments), control_from(running));
    std::vector<Object> points;
    for (const PathPoint& point : result.points) {
      const int edges = static_cast<int>(point.precision.entries.size()) - point.precision.size;
      points.push_back(named_list({{"gamma", to_r(point.gamma)},
                                   {"precision", estimate_to_r(point.precision)},
                                   {"edges", to_r(edges < 0 ? NA_INTEGER : edges)},
                                   {"converged", to_r(point.converged)},
                                   {"kkt", to_r(point.kkt)}}));
    }
    return named_list({{"points", list_of(points)},
                       {"n", to_r(static_cast<double>(result.n))},
                       {"notes", notes_to_r(result.notes)},
                       {"columns", places_to_r(result.columns)}});
  });
}

SEXP call_options() {
  return answer([] {
    Fields options;
    for (const OptionInfo& option : fit_arguments()) {
      options.emplace_back(
          option.name,
          named_list({{"type", to_r(option.type)},
                      {"default", option.fallback ? argument_to_r(*option.fallback) : Object()},
                      {"help", to_r(option.help)},
                      {"rule", to_r(option.rule)}}));
    }
    return named_list(options);
  });
}

SEXP call_tables() {
  return answer([] {
    Fields slow;
    for (const analysis::FitTable& table : analysis::fit_tables()) {
      slow.emplace_back(table.name, to_r(table.slow));
    }
    return named_list(slow);
  });
}

SEXP call_table(SEXP record, SEXP name) {
  return answer([&] { return to_r(fit_table(tables_from(record), strings(name).at(0))); });
}

SEXP call_summary(SEXP record) {
  return answer([&] { return to_r(fit_summary(tables_from(record))); });
}

SEXP call_report(SEXP record, SEXP groups) {
  return answer([&] { return to_r(report_html(tables_from(record), strings(groups))); });
}

SEXP call_drawing(SEXP record, SEXP style) {
  return answer([&] {
    SEXP scale = field(style, "edge_scale");
    const NetworkDrawing drawing = network_drawing(
        tables_from(record),
        {.groups = strings(field(style, "groups")),
         .threshold = number(field(style, "threshold")),
         .edge_scale = scale == R_NilValue ? std::nullopt : std::optional(number(scale)),
         .labels = strings(field(style, "labels")).at(0),
         .layout = table_from(field(style, "layout")),
         .figure = strings(field(style, "figure")).at(0)});
    return named_list({{"svg", to_r(drawing.bytes)},
                       {"layout", to_r(drawing.layout)},
                       {"warnings", to_r(drawing.warnings)}});
  });
}

}  // namespace eagl::r
