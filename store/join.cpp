#include "store/join.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <numeric>
#include <span>

#include "records/scores.hpp"

namespace eagl::store {
namespace {

// Rows `first` to `first + count - 1` of a part's table.
struct Rows {
  std::size_t part = 0;
  std::int64_t first = 0;
  std::int64_t count = 1;
};

// Every scan starts at the top of one grid, so the order in which γs are met is the grid's.
template <typename Value>
std::int64_t place_in(std::vector<Value>& grid, const Value& gamma) {
  const auto found = std::ranges::find(grid, gamma);
  if (found != grid.end()) {
    return found - grid.begin();
  }
  grid.push_back(gamma);
  return std::ssize(grid) - 1;
}

// The rows of the joined table: those of each selector, and then solves or points of the path.
std::vector<Rows> joined_rows(std::span<const Part> parts, const std::string& path,
                              const Strings& order) {
  std::map<std::array<std::int64_t, 5>, Rows> ranked;
  Strings candidates;
  std::map<std::int64_t, Doubles> grids;  // by candidate
  for (std::size_t part = 0; part < parts.size(); ++part) {
    const auto found = parts[part].tables.find(path);
    if (found == parts[part].tables.end()) {
      continue;
    }
    const Table& table = found->second;
    const bool by_selector = has_column(table, "selector");
    const bool by_fold = has_column(table, "fold");
    for (std::int64_t row = 0; row < row_count(table); ++row) {
      const std::string selector = by_selector ? values_of<Strings>(table, "selector")[row] : "";
      const std::int64_t rank = std::ranges::find(order, selector) - order.begin();
      if (by_fold || selector == "path") {
        const std::int64_t fold = by_fold ? values_of<Integers>(table, "fold")[row] : 0;
        const std::int64_t candidate =
            has_column(table, "tuned_options")
                ? place_in(candidates, values_of<Strings>(table, "tuned_options")[row])
                : 0;
        const std::int64_t point =
            place_in(grids[candidate], values_of<Doubles>(table, "gamma")[row]);
        ranked.insert({{rank, candidate, point, fold < 0, std::abs(fold)}, {part, row}});
      } else if (!by_selector || std::ranges::count(parts[part].selectors, selector) > 0) {
        ranked.insert({{rank, row}, {part, row}});
      }
    }
  }

  std::vector<Rows> rows(ranked.size());
  std::ranges::transform(ranked, rows.begin(), [](const auto& item) { return item.second; });
  return rows;
}

// The rows of a table of entries follow those of its index.
std::vector<Rows> entries_of(std::span<const Part> parts, const std::string& path,
                             const Strings& order) {
  const std::string index = path.substr(0, path.rfind('/')) + "/index";
  std::vector<Rows> rows = joined_rows(parts, index, order);
  for (Rows& row : rows) {
    const auto& counts = values_of<Integers>(parts[row.part].tables.at(index), "count");
    row.count = counts[row.first];
    row.first = std::accumulate(counts.begin(), counts.begin() + row.first, std::int64_t{0});
  }
  return rows;
}

// A part that an older version stored may lack a column, which is then blank.
template <typename Value>
void fill_column(std::vector<Value>& values, const std::string& name, std::span<const Part> parts,
                 const std::string& path, const std::vector<Rows>& rows) {
  for (const auto& [part, first, count] : rows) {
    const Table& table = parts[part].tables.at(path);
    if (has_column(table, name)) {
      const auto start = values_of<std::vector<Value>>(table, name).begin() + first;
      values.insert(values.end(), start, start + count);
    } else {
      values.resize(values.size() + count, std::numeric_limits<Value>::quiet_NaN());
    }
  }
}

Table gather_rows(std::span<const Part> parts, const std::string& path,
                  const std::vector<Rows>& rows) {
  Table joined;
  for (const Part& part : parts) {
    const auto found = part.tables.find(path);
    for (std::size_t k = 0; found != part.tables.end() && k < found->second.size(); ++k) {
      const auto& source = found->second[k];
      if (!has_column(joined, source.first)) {
        std::visit(
            [&]<typename Value>(const std::vector<Value>&) {
              fill_column(column<Value>(joined, source.first), source.first, parts, path, rows);
            },
            source.second);
      }
    }
  }
  return joined;
}

Tables join_selectors(std::span<const Part> parts, const Strings& order) {
  Tables joined;
  for (const Part& part : parts) {
    for (const auto& [path, table] : part.tables) {
      if (!joined.contains(path)) {
        joined[path] = gather_rows(parts, path,
                                   path.ends_with("/entries") ? entries_of(parts, path, order)
                                                              : joined_rows(parts, path, order));
      }
    }
  }
  return joined;
}

// Takes the rows of these selectors that have `value` in this column out of a table of texts.
Table extract_rows(Tables& tables, const std::string& path, const Strings& selectors,
                   const char* name, const std::string& value) {
  Table taken;
  const auto found = tables.find(path);
  if (found == tables.end()) {
    return taken;
  }
  Table kept;
  const Table& table = found->second;
  for (std::int64_t row = 0; row < row_count(table); ++row) {
    const bool takes =
        values_of<Strings>(table, name)[row] == value &&
        std::ranges::count(selectors, values_of<Strings>(table, "selector")[row]) > 0;
    for (const auto& [label, texts] : table) {
      append(takes ? taken : kept, label, std::get<Strings>(texts)[row]);
    }
  }
  found->second = std::move(kept);
  return taken;
}

// Removes all that the tables have of a metric for these selectors, and returns its columns.
Strings extract_metric(Tables& tables, const Strings& selectors, const std::string& metric,
                       Tables& taken) {
  Table named = extract_rows(tables, kNamedValues, selectors, "source", metric);
  Strings columns = named.empty() ? Strings() : values_of<Strings>(named, "name");
  columns.push_back(metric);
  append_rows(taken[kNamedValues], std::move(named));
  append_rows(taken["result_notes"],
              extract_rows(tables, "result_notes", selectors, "code", code_of_metric(metric)));
  return columns;
}

void remove_metric(Tables& tables, const Strings& selectors, const std::string& metric) {
  Tables unused;
  const Strings columns = extract_metric(tables, selectors, metric, unused);
  const auto results = tables.find("results");
  for (std::int64_t row = 0; results != tables.end() && row < row_count(results->second); ++row) {
    const std::string selector = values_of<Strings>(results->second, "selector")[row];
    for (const std::string& name : columns) {
      if (has_column(results->second, name) && std::ranges::count(selectors, selector) > 0) {
        column<double>(results->second, name)[row] = std::numeric_limits<double>::quiet_NaN();
      }
    }
  }
}

void replace_metrics(Tables& tables, Part scores) {
  Table& results = tables["results"];
  std::erase_if(scores.selectors, [&](const std::string& selector) {
    return row_of_selector(results, selector) == row_count(results);
  });
  for (const std::string& metric : scores.metrics) {
    remove_metric(tables, scores.selectors, metric);
    const Strings columns = extract_metric(scores.tables, scores.selectors, metric, tables);
    const Table& values = scores.tables.at(kScores);
    for (const std::string& name : columns) {
      for (std::size_t k = 0; k < scores.selectors.size() && has_column(values, name); ++k) {
        const std::string& selector = scores.selectors[k];
        set_result(results, selector, name,
                   values_of<Doubles>(values, name)[row_of_selector(values, selector)]);
      }
    }
  }
}

}  // namespace

Tables join(std::vector<Part> parts, const Strings& order) {
  const auto scores = std::ranges::find(parts, true, &Part::only_scores);
  for (Part& part : std::span(parts.begin(), scores)) {
    for (const std::string& metric : part.outdated) {
      remove_metric(part.tables, part.selectors, metric);
    }
  }
  Tables joined = scores == parts.begin() + 1 ? std::move(parts.front().tables)
                                              : join_selectors({parts.begin(), scores}, order);
  for (Part& part : std::span(scores, parts.end())) {
    replace_metrics(joined, std::move(part));
  }
  std::erase_if(joined, [](const auto& table) { return table.second.empty(); });
  return joined;
}

}  // namespace eagl::store
