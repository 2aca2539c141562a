#include "store/join.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <numeric>
#include <set>

namespace eagl::store {
namespace {

// Rows `first` to `first + count - 1` of a part's table.
struct Rows {
  std::size_t part = 0;
  std::int64_t first = 0;
  std::int64_t count = 1;
};

bool has_column(const Table& table, std::string_view name) {
  return std::ranges::any_of(table, [&](const auto& column) { return column.first == name; });
}

// Every scan starts at the top of one grid, so the order in which γs are met is the grid's.
std::int64_t place_in(Doubles& grid, double gamma) {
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
  std::map<std::array<std::int64_t, 4>, Rows> ranked;
  Doubles grid;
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
        const std::int64_t point = place_in(grid, values_of<Doubles>(table, "gamma")[row]);
        ranked.insert({{rank, point, fold < 0, std::abs(fold)}, {part, row}});
      } else if (!by_selector || std::ranges::count(parts[part].selectors, selector) > 0) {
        ranked.insert({{rank, row}, {part, row}});
      }
    }
  }

  std::vector<Rows> rows;
  rows.reserve(ranked.size());
  for (const auto& item : ranked) {
    rows.push_back(item.second);
  }
  return rows;
}

std::vector<Rows> entries_of(std::span<const Part> parts, const std::string& index,
                             std::vector<Rows> rows) {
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

}  // namespace

Tables join(std::span<const Part> parts, const Strings& order) {
  std::set<std::string> paths;
  for (const Part& part : parts) {
    for (const auto& table : part.tables) {
      paths.insert(table.first);
    }
  }

  Tables joined;
  for (const std::string& path : paths) {
    if (path.ends_with("/entries")) {
      const std::string index = path.substr(0, path.rfind('/')) + "/index";
      joined[path] =
          gather_rows(parts, path, entries_of(parts, index, joined_rows(parts, index, order)));
    } else {
      joined[path] = gather_rows(parts, path, joined_rows(parts, path, order));
    }
  }
  return joined;
}

}  // namespace eagl::store
