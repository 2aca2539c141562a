#include "io/groups.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <span>
#include <stdexcept>
#include <string_view>

#include "io/reader.hpp"

namespace eagl::io {

std::vector<std::string> read_groups(const std::string& path,
                                     const std::vector<std::string>& names) {
  const TextTable table = read_text_table(path, {.header = false});
  if (table.header.size() < 2) {
    throw std::invalid_argument(
        table.source + " has one column, but --groups needs two: a variable and its group");
  }

  std::map<std::string_view, std::size_t> places;
  for (std::size_t k = 0; k < names.size(); ++k) {
    places[names[k]] = k;
  }

  // An empty first cell starts a header, above row names that may repeat the variables' names.
  const bool row_names = !table.rows.empty() && table.rows[0][0].empty();
  const std::size_t first = row_names ? 1 : 0;
  const auto known = [&](std::size_t column) {
    return std::ranges::count_if(std::span(table.rows).subspan(first),
                                 [&](const auto& row) { return places.contains(row[column]); });
  };
  const std::size_t column =
      table.header.size() > 2 && (row_names ? known(1) >= known(0) : known(1) > known(0)) ? 1 : 0;

  std::vector<std::string> groups(names.size());
  for (std::size_t k = first; k < table.rows.size(); ++k) {
    const std::string& name = table.rows[k][column];
    const std::string& given = table.rows[k][column + 1];
    if (const auto found = places.find(name); found != places.end()) {
      std::string& group = groups[found->second];
      if (!group.empty() && group != given) {
        throw std::invalid_argument(
            fmt::format("{}, line {}: '{}' is in '{}' here and in '{}' above; give it one group",
                        table.source, table.lines[k], name, given, group));
      }
      group = given;
    }
  }

  if (std::ranges::all_of(groups, &std::string::empty)) {
    throw std::invalid_argument(fmt::format(
        "{} gives no variable a group; it needs a column of names such as {}, then one of groups",
        table.source,
        fmt::join(std::span(names).first(std::min<std::size_t>(3, names.size())), ", ")));
  }
  return groups;
}

}  // namespace eagl::io
