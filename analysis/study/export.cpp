#include "analysis/study/export.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numeric>
#include <sstream>
#include <stdexcept>

#include "analysis/network/graph_tables.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/posterior.hpp"
#include "analysis/results/wording.hpp"
#include "analysis/study/table.hpp"

namespace eagl::analysis {
namespace {

constexpr std::int64_t kChunkRows = 1 << 16;
constexpr double kGammaTolerance = 5e-4;

// A restriction on a column that the table lacks does not apply to it. A true matrix is for every
// method, and with replication 0 for every replication.
std::vector<std::size_t> chosen_rows(const Frame& frame, const Choice& choice,
                                     bool is_truth = false) {
  Filter filter = choice.filter;
  const bool has_method = frame.has("method") && !is_truth;
  const bool has_selector = frame.has("selector");
  filter.methods.resize(has_method ? filter.methods.size() : 0);
  filter.selectors.resize(has_selector ? filter.selectors.size() : 0);

  const std::string none;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < frame.size(); ++row) {
    const auto fits = [&](const char* column, const auto& wanted, double tolerance) {
      return !wanted || !frame.has(column) || (is_truth && frame.number(column, row) == 0) ||
             std::abs(frame.number(column, row) - *wanted) <= tolerance * *wanted;
    };
    if (fits("replication", choice.replication, 0) && fits("network", choice.network, 0) &&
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

// The entries of one row of an index, each after that row's key. A weight has its variable's name.
Table keyed_entries(const Results& results, const std::string& group, const Frame& index,
                    std::size_t row, const std::vector<std::string>& names) {
  const Frame entries = results.entries(group, index, row);
  Table table = index.take(std::vector(entries.size(), row));
  static const Strings key = {"model", "n", "p", "method", "replication", "selector"};
  std::erase_if(table, [&](const auto& column) {
    return column.first == "start" || column.first == "count" || column.first == "result" ||
           (group == "posterior" && std::ranges::count(key, column.first) == 0 &&
            column.first != "network");
  });
  if (group == "weights") {
    table.emplace_back(
        "variable", mapped(entries.integers("i"), [&](std::int64_t i) { return names.at(i - 1); }));
    table.emplace_back("weight", entries.numbers("value"));
  } else {
    std::vector<std::size_t> all(entries.size());
    std::iota(all.begin(), all.end(), 0);
    for (auto& [name, values] : entries.take(all)) {
      table.emplace_back(name == "p" ? "p_value" : name, std::move(values));  // the key has a p too
    }
  }
  return table;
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
                                     {"network", "--network"},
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

// The columns of a table as the attributes of the nodes or of the edges of GraphML.
struct GraphAttributes {
  std::string_view owner;
  std::span<const Table::value_type> columns;

  // Nodes and edges both have a precision, and no two keys may have one id.
  std::string_view id_of(std::string_view name) const {
    return name == "partial_correlation"            ? "partial"
           : name == "precision" && owner == "node" ? "diagonal"
                                                    : name;
  }

  std::string keys() const {
    constexpr std::array kTypes = {"int", "double", "string"};  // in the order of Column
    std::string text;
    for (const auto& [name, values] : columns) {
      text += fmt::format("  <key id=\"{}\" for=\"{}\" attr.name=\"{}\" attr.type=\"{}\"/>\n",
                          id_of(name), owner, name, kTypes.at(values.index()));
    }
    return text;
  }

  std::string data(std::int64_t row) const {
    std::string text;
    for (const auto& [name, values] : columns) {
      const std::string cell =
          std::visit([&](const auto& cells) { return fmt::to_string(cells[row]); }, values);
      const auto* numbers = std::get_if<Doubles>(&values);
      if (numbers != nullptr ? !std::isnan((*numbers)[row]) : !cell.empty()) {
        text += fmt::format(R"(<data key="{}">{}</data>)", id_of(name), escape_xml(cell));
      }
    }
    return text;
  }
};

}  // namespace

void export_rows(std::ostream& out, const Results& results, const std::string& table,
                 const Choice& choice) {
  validate(choice, results, table);
  const bool indexed =
      table == "weights" || table == "returned" || table == "posterior" || table == "temporal";
  const std::string stored = indexed ? table + "/index" : table;
  const std::int64_t count = results.reader().rows(stored);
  if (count == 0 && table == "failures") {
    out << "model,n,p,method,replication,reason,host,rank\n";
    return;
  }
  if (count == 0) {
    throw std::invalid_argument(fmt::format("these results have no rows in /{}", stored));
  }

  // The table is written in pieces, under one header.
  bool started = false;
  const auto write = [&](Table part) {
    std::ostringstream piece;
    write_labelled_csv(piece, std::move(part), results);
    out << piece.view().substr(started ? piece.view().find('\n') + 1 : 0);
    started = true;
  };
  for (std::int64_t start = 0; start < count; start += kChunkRows) {
    const Frame chunk = results.read(stored, start, std::min(kChunkRows, count - start));
    const std::vector<std::size_t> rows = chosen_rows(chunk, choice);
    if (indexed) {
      const auto names = results.variables(chunk.integers("p").front());
      for (const std::size_t row : rows) {
        write(keyed_entries(results, table, chunk, row, names));
      }
    } else if (!rows.empty()) {
      write(chunk.take(rows));
    }
  }
  if (!started) {
    throw std::invalid_argument(
        fmt::format("no row of /{} matches all of the filters; leave one out", stored));
  }
}

NamedMatrix choose_matrix(const Results& results, const std::string& group, const Choice& choice,
                          bool as_graph) {
  validate(choice, results, group);
  const Frame index = results.read(group + "/index");
  std::vector<std::size_t> rows = chosen_rows(index, choice, group == "truth");
  const bool estimate = group == "estimates";
  if (rows.empty() && estimate && results.reader().has("returned/index")) {
    throw std::invalid_argument(
        "no stored precision matrix matches; `--what estimates` lists those that the study kept, "
        "and "
        "`--what returned` gives the graphs and tests that functions returned");
  }
  if (rows.empty()) {
    throw std::invalid_argument(
        index.size() == 0 && estimate ? "these results store no matrix in /estimates"
        : estimate
            ? "no stored estimate matches; `--what estimates` lists those that the study kept"
            : "no stored true matrix matches the filters; `eagl sample STUDY --truth FILE` writes "
              "the true matrix of any model");
  }

  const auto on_path = [&](std::size_t row) { return index.text("selector")[row] == "path"; };
  if (estimate && !std::ranges::all_of(rows, on_path)) {
    std::erase_if(rows, on_path);
  }
  if (!estimate) {  // the truth does not depend on n
    std::erase_if(rows, [&, first = rows.front()](std::size_t row) {
      return row != first && index.text("model")[row] == index.text("model")[first] &&
             index.integers("p")[row] == index.integers("p")[first] &&
             (!index.has("network") ||
              index.number("network", row) == index.number("network", first)) &&
             (!index.has("replication") ||
              index.number("replication", row) == index.number("replication", first));
    });
  }
  if (rows.size() > 1) {
    throw std::invalid_argument(describe_ambiguity(index, rows));
  }

  SparseSymmetric stored = results.matrix(group, index, rows.front());
  if (const auto posterior =
          estimate && as_graph ? read_posterior(results, index, rows.front()) : std::nullopt) {
    stored = restricted(stored, posterior->graph());
  }
  NamedMatrix matrix = without_screened(stored, results.variables(stored.size));
  if (estimate && !results.converged(index, rows.front())) {
    matrix.warnings.emplace_back("This estimate did not converge.");
  }
  return matrix;
}

void write_graphml(std::ostream& out, const NamedMatrix& matrix, const StoredFit* fit) {
  Table nodes = fit != nullptr ? graph_nodes(*fit) : nodes_table(matrix.precision, matrix.names);
  nodes.emplace(nodes.begin() + 1, "precision", diagonal(matrix.precision));
  const Table edges = fit != nullptr ? graph_edges(*fit) : edges_table(matrix.precision);
  const GraphAttributes of_nodes{"node", nodes};
  const GraphAttributes of_edges{"edge", std::span(edges).subspan(2)};  // after `from` and `to`

  out << R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
)" << of_nodes.keys()
      << of_edges.keys() << "  <graph edgedefault=\"undirected\">\n";
  if (!matrix.warnings.empty()) {
    out << "    <desc>" << escape_xml(joined(matrix.warnings, " ")) << "</desc>\n";
  }
  for (std::int64_t k = 0; k < row_count(nodes); ++k) {
    out << fmt::format("    <node id=\"n{}\">{}</node>\n", k + 1, of_nodes.data(k));
  }
  const Integers& from = values_of<Integers>(edges, "from");
  const Integers& to = values_of<Integers>(edges, "to");
  std::vector<std::int64_t> order(from.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::int64_t k) { return std::pair(to[k], from[k]); });
  for (const std::int64_t k : order) {
    out << fmt::format("    <edge source=\"n{}\" target=\"n{}\">{}</edge>\n", from[k] + 1,
                       to[k] + 1, of_edges.data(k));
  }
  out << "  </graph>\n</graphml>\n";
}

}  // namespace eagl::analysis
