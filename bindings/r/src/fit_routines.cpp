#include "calls.hpp"
#include "eagl/report.hpp"
#include "routines.hpp"

namespace eagl::r {
namespace {

constexpr int kLargestDense = 1000;

// Betweenness takes long in a large graph, so there it waits until it is asked for.
constexpr int kMostEagerNodes = 500;

// Calls compute(Rows) or compute(Covariance).
template <class Compute>
auto on_data(SEXP data, const Compute& compute) {
  SEXP values = field(data, "values");
  const std::vector<std::string> names = strings(field(data, "names"));
  if (SEXP n = field(data, "n"); n != R_NilValue) {
    return compute(
        Covariance{numbers(values), Rf_ncols(values), static_cast<std::int64_t>(number(n)), names});
  }
  Rows rows(numbers(values), Rf_nrows(values), Rf_ncols(values), Order::column_major);
  rows.names = names;
  for (auto& [name, cells] : table_from(field(data, "labels"))) {
    rows.labels[name] = std::move(std::get<std::vector<std::string>>(cells));
  }
  return compute(rows);
}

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
  constexpr const char* kLevels[] = {"remark", "warning", "caution"};
  std::vector<std::string> levels;
  std::vector<std::string> codes;
  std::vector<std::string> texts;
  for (const Note& note : notes) {
    levels.emplace_back(kLevels[static_cast<int>(note.level)]);
    codes.push_back(note.code);
    texts.push_back(note.message.text(spell));
  }
  return to_r(Table{{"level", levels}, {"code", codes}, {"text", texts}});
}

Object places_to_r(const std::vector<int>& columns) {
  std::vector<std::int64_t> places(columns.begin(), columns.end());
  for (std::int64_t& place : places) {
    ++place;
  }
  return to_r(places);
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

SEXP call_fit(SEXP data, SEXP arguments, SEXP running) {
  return answer([&] {
    Control control = control_from(running);
    control.record = true;
    const Result result = on_data(
        data, [&](const auto& input) { return fit(input, arguments_from(arguments), control); });
    const auto table = [&](const char* name, bool wanted) {
      return to_r(wanted ? fit_table(result.record, name) : Table());
    };
    const auto has = [&](const char* name) { return result.record.contains(name); };
    return named_list({{"precision", estimate_to_r(result.precision)},
                       {"gamma", to_r(result.gamma)},
                       {"alpha", to_r(result.alpha)},
                       {"converged", to_r(result.converged)},
                       {"kkt", to_r(result.kkt)},
                       {"n", to_r(static_cast<double>(result.n))},
                       {"edges", table("edges", true)},
                       {"tests", table("tests", has("tests/index"))},
                       {"nodes", table("nodes", result.precision.size <= kMostEagerNodes)},
                       {"bootstrap", table("bootstrap", has("bootstrap/index"))},
                       {"stability", table("stability", has("stability/index"))},
                       {"notes", notes_to_r(result.notes)},
                       {"columns", places_to_r(result.columns)},
                       {"record", to_r(result.record)}});
  });
}

SEXP call_path(SEXP data, SEXP arguments, SEXP running) {
  return answer([&] {
    const PathResult result = on_data(data, [&](const auto& input) {
      return path(input, arguments_from(arguments), control_from(running));
    });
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

SEXP call_nodes(SEXP record) {
  return answer([&] { return to_r(fit_table(tables_from(record), "nodes")); });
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
         .layout = table_from(field(style, "layout"))});
    return named_list({{"svg", to_r(drawing.bytes)},
                       {"layout", to_r(drawing.layout)},
                       {"warnings", to_r(drawing.warnings)}});
  });
}

}  // namespace eagl::r
