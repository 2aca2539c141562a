#include "analysis/export.hpp"

#include <fmt/format.h>

#include <cmath>
#include <sstream>
#include <stdexcept>

#include "analysis/network/nodes.hpp"
#include "analysis/page/page.hpp"
#include "analysis/standings.hpp"
#include "analysis/table.hpp"
#include "analysis/wording.hpp"
#include "core/notes/suggestion.hpp"
#include "io/writer.hpp"

namespace eagl::analysis {
namespace {

constexpr std::int64_t kChunkRows = 1 << 16;
constexpr double kGammaTolerance = 5e-4;

// A restriction on a column that the table lacks does not apply to it.
std::vector<std::size_t> chosen_rows(const Frame& frame, const Choice& choice) {
  Filter filter = choice.filter;
  const bool has_method = frame.has("method");
  const bool has_selector = frame.has("selector");
  filter.methods.resize(has_method ? filter.methods.size() : 0);
  filter.selectors.resize(has_selector ? filter.selectors.size() : 0);

  const std::string none;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < frame.size(); ++row) {
    const auto fits = [&](const char* column, const auto& wanted, double tolerance) {
      return !wanted || !frame.has(column) ||
             std::abs(frame.number(column, row) - *wanted) <= tolerance * *wanted;
    };
    if (fits("replication", choice.replication, 0) &&
        fits("gamma", choice.gamma, kGammaTolerance) &&
        filter.keeps(setting_of(frame, row), has_method ? frame.text("method")[row] : none,
                     has_selector ? frame.text("selector")[row] : none)) {
      rows.push_back(row);
    }
  }
  return rows;
}

// /failures may name what /results lacks, and a stored path has a selector of its own.
void validate(const Choice& choice, const Results& results, const std::string& table) {
  Filter filter = choice.filter;
  std::erase(filter.selectors, "path");
  filter.n.clear();  // a size may have its true matrix and no result yet
  filter.p.clear();
  if (table != "failures") {
    validate(filter, results);
  }
}

// Writes a table in pieces, under one header.
class CsvStream {
 public:
  CsvStream(std::ostream& out, const Results& results) : out_(out), results_(results) {}

  void write(Table table) {
    std::ostringstream piece;
    write_labelled_csv(piece, std::move(table), results_);
    out_ << piece.view().substr(started_ ? piece.view().find('\n') + 1 : 0);
    started_ = true;
  }

  bool started() const { return started_; }

 private:
  std::ostream& out_;
  const Results& results_;
  bool started_ = false;
};

void write_weights(CsvStream& csv, const Results& results, const Frame& index, std::size_t row,
                   const std::vector<std::string>& names) {
  const Frame entries = results.entries("weights", index, row);
  std::vector<std::string> assets;
  for (const std::int64_t i : entries.integers("i")) {
    assets.push_back(names.at(i - 1));
  }
  Table table = index.take(std::vector(entries.size(), row));
  std::erase_if(table, [](const auto& column) {
    return column.first == "start" || column.first == "count" || column.first == "result";
  });
  table.emplace_back("variable", std::move(assets));
  table.emplace_back("weight", entries.numbers("value"));
  csv.write(std::move(table));
}

// Names the flags that would tell the rows apart, with the values to choose from.
std::string describe_ambiguity(const Frame& index, const std::vector<std::size_t>& rows) {
  std::vector<std::string> advice;
  for (const auto& [column, flag] : {std::pair{"model", "--models"},
                                     {"n", "--n"},
                                     {"p", "--p"},
                                     {"method", "--methods"},
                                     {"selector", "--selectors"},
                                     {"replication", "--replication"},
                                     {"gamma", "--gamma"}}) {
    const std::string_view name = column;
    if (!index.has(column) || (name == "gamma" && !advice.empty())) {
      continue;
    }
    std::vector<std::string> values;
    for (std::size_t k = 0; k < rows.size() && values.size() <= 5; ++k) {
      place_in(values, std::string_view(flag).ends_with('s')
                           ? index.text(column)[rows[k]]
                           : fmt::format("{:.6g}", index.number(column, rows[k])));
    }
    if (values.size() > 5) {
      values.back() = "...";
    }
    if (values.size() > 1) {
      advice.push_back(fmt::format("{} ({})", flag, joined(values)));
    }
  }
  return fmt::format("{} stored matrices match; choose one with {}", rows.size(), joined(advice));
}

NamedMatrix without_screened(const SparseSymmetric& matrix, const std::vector<std::string>& names) {
  std::vector<int> place(matrix.size, -1);
  for (const Entry& entry : matrix.entries) {
    place[entry.row] = place[entry.column] = 0;
  }

  NamedMatrix kept;
  for (int variable = 0; variable < matrix.size; ++variable) {
    if (place[variable] == 0) {
      place[variable] = kept.precision.size++;
      kept.names.push_back(names[variable]);
    }
  }
  for (const Entry& entry : matrix.entries) {
    kept.precision.entries.push_back({place[entry.row], place[entry.column], entry.value});
  }
  return kept;
}

Figures figures_of(const Results& results, const std::filesystem::path& groups,
                   const FigureChoice& choice) {
  Page page = page_of(results, groups, choice.filter, choice.metrics);
  Figures all = std::move(page.opening);
  for (Section& section : page.sections) {
    std::ranges::move(section.figures, std::back_inserter(all));
    std::ranges::move(section.folded_figures, std::back_inserter(all));
  }
  return all;
}

Figure figure_along(const Results& results, const std::string& axis, const FigureChoice& choice) {
  const std::vector<Block> blocks = require_blocks(results, choice.filter);
  const Quantity quantity = quantities_named(results, {axis}, "--axis").front();
  Strings swept;
  std::ranges::transform(swept_in(results, blocks), std::back_inserter(swept), &Quantity::name);
  if (std::ranges::count(swept, axis) == 0) {
    throw std::invalid_argument(fmt::format(
        "--axis {}: an axis is n, p or an option that has several values after any filters; {}",
        axis, swept.empty() ? "here none has" : "choose from " + joined(swept)));
  }

  Figure figure = sweep_figure(results, blocks, quantity,
                               choice.metrics.empty() ? std::vector{lead_measure(results, blocks)}
                                                      : measures_of(results, choice.metrics));
  if (figure.panels.empty()) {
    throw std::invalid_argument(fmt::format(
        "--axis {0}: no model has several values of {0} at which the metric is a number", axis));
  }
  return figure;
}

bool takes_metrics(const std::string& figure) {
  return figure.starts_with("sweep-") || figure.starts_with("distributions-") ||
         figure == "published";
}

}  // namespace

void export_rows(std::ostream& out, const Results& results, const std::string& table,
                 const Choice& choice) {
  validate(choice, results, table);
  const bool weights = table == "weights";
  const std::string stored = weights ? "weights/index" : table;
  const std::int64_t count = results.reader().rows(stored);
  if (count == 0 && table == "failures") {
    out << "model,n,p,method,replication,reason\n";
    return;
  }
  if (count == 0) {
    throw std::invalid_argument(fmt::format("these results have no rows in /{}", stored));
  }

  CsvStream csv(out, results);
  for (std::int64_t start = 0; start < count; start += kChunkRows) {
    const Frame chunk = results.read(stored, start, std::min(kChunkRows, count - start));
    const std::vector<std::size_t> rows = chosen_rows(chunk, choice);
    if (weights) {
      const auto names = results.variables(chunk.integers("p").front());
      std::ranges::for_each(rows,
                            [&](auto row) { write_weights(csv, results, chunk, row, names); });
    } else if (!rows.empty()) {
      csv.write(chunk.take(rows));
    }
  }
  if (!csv.started()) {
    throw std::invalid_argument(
        fmt::format("no row of /{} matches all of the filters; leave one out", stored));
  }
}

NamedMatrix choose_matrix(const Results& results, const std::string& group, const Choice& choice) {
  validate(choice, results, group);
  const Frame index = results.read(group + "/index");
  std::vector<std::size_t> rows = chosen_rows(index, choice);
  const bool estimate = group == "estimates";
  if (rows.empty()) {
    throw std::invalid_argument(
        index.size() == 0 ? fmt::format("these results store no matrix in /{}", group)
        : estimate
            ? "no stored estimate matches; `--what estimates` lists those that the study kept"
            : "no true matrix matches --models, --n and --p together");
  }

  const auto on_path = [&](std::size_t row) { return index.text("selector")[row] == "path"; };
  if (estimate && !std::ranges::all_of(rows, on_path)) {
    std::erase_if(rows, on_path);
  }
  if (!estimate) {  // the truth does not depend on n
    std::erase_if(rows, [&, first = rows.front()](std::size_t row) {
      return row != first && index.text("model")[row] == index.text("model")[first] &&
             index.integers("p")[row] == index.integers("p")[first];
    });
  }
  if (rows.size() > 1) {
    throw std::invalid_argument(describe_ambiguity(index, rows));
  }

  const SparseSymmetric stored = results.matrix(group, index, rows.front());
  NamedMatrix matrix = without_screened(stored, results.variables(stored.size));
  if (estimate && !results.converged(index, rows.front())) {
    matrix.warnings.emplace_back("This estimate did not converge.");
  }
  return matrix;
}

void write_graphml(std::ostream& out, const NamedMatrix& matrix) {
  out << R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="name" for="node" attr.name="name" attr.type="string"/>
  <key id="diagonal" for="node" attr.name="precision" attr.type="double"/>
  <key id="degree" for="node" attr.name="degree" attr.type="int"/>
  <key id="strength" for="node" attr.name="strength" attr.type="double"/>
  <key id="expected_influence" for="node" attr.name="expected_influence" attr.type="double"/>
  <key id="closeness" for="node" attr.name="closeness" attr.type="double"/>
  <key id="betweenness" for="node" attr.name="betweenness" attr.type="double"/>
  <key id="block" for="node" attr.name="block" attr.type="int"/>
  <key id="precision" for="edge" attr.name="precision" attr.type="double"/>
  <key id="partial" for="edge" attr.name="partial_correlation" attr.type="double"/>
  <graph edgedefault="undirected">
)";
  if (!matrix.warnings.empty()) {
    out << "    <desc>" << escape_xml(joined(matrix.warnings, " ")) << "</desc>\n";
  }

  const std::vector<double> own = diagonal(matrix.precision);
  const Frame nodes("nodes", nodes_table(matrix.precision, matrix.names));
  for (std::size_t k = 0; k < own.size(); ++k) {
    out << fmt::format(
        R"(    <node id="n{}"><data key="name">{}</data><data key="diagonal">{}</data>)", k + 1,
        escape_xml(matrix.names[k]), own[k]);
    for (const char* key :
         {"degree", "strength", "expected_influence", "closeness", "betweenness", "block"}) {
      if (const double value = nodes.number(key, k); !std::isnan(value)) {
        out << fmt::format(R"(<data key="{}">{}</data>)", key, value);
      }
    }
    out << "</node>\n";
  }
  for (const auto& [a, b, value] : matrix.precision.entries) {
    if (a != b) {
      out << fmt::format(R"(    <edge source="n{}" target="n{}"><data key="precision">{}</data>)"
                         R"(<data key="partial">{}</data></edge>)"
                         "\n",
                         a + 1, b + 1, value, -value / std::sqrt(own[a]) / std::sqrt(own[b]));
    }
  }
  out << "  </graph>\n</graphml>\n";
}

void list_figures(std::ostream& out, const Results& results, const Filter& filter) {
  for (const Figure& figure : figures_of(results, {}, {.filter = filter})) {
    out << fmt::format("{:<30}  {}\n", figure.name, escape_terminal(figure.title));
  }
}

Drawing choose_figure(const Results& results, const FigureChoice& choice,
                      const std::filesystem::path& groups, const DrawingOptions& options) {
  const std::string& name = choice.name;
  const bool narrowed = choice.filter != Filter() || !choice.metrics.empty();
  if (results.kind() == Kind::fit) {
    if (narrowed || !choice.axis.empty()) {
      throw std::invalid_argument(
          "the figures of a fit take no filters, --metrics or --axis; `--what figures` lists them");
    }
    if (const auto fit = name == "network" ? fitted_network(results, groups) : std::nullopt) {
      return draw_network(*fit, options);
    }
  }
  if (!choice.axis.empty() || (name == "error-against-n" && !choice.metrics.empty())) {
    return {.figure = figure_along(results, choice.axis.empty() ? "n" : choice.axis, choice)};
  }
  if (narrowed) {
    require_blocks(results, choice.filter);
  }

  std::vector<std::string> names;
  for (Figure& figure : figures_of(results, groups, choice)) {
    if (figure.name != name) {
      names.push_back(figure.name);
    } else if (choice.metrics.empty() || takes_metrics(name)) {
      return {.figure = std::move(figure)};
    } else {
      throw std::invalid_argument(fmt::format(
          "--figure {} takes no --metrics; they are for --axis, and for the figures sweep-, "
          "distributions- and published",
          name));
    }
  }
  throw std::invalid_argument((narrowed ? "with these filters, " : "") +
                              unknown_name("figure", name, names));
}

}  // namespace eagl::analysis
