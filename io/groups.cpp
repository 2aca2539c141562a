#include "io/groups.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <span>
#include <stdexcept>
#include <string_view>

#include "io/cell.hpp"
#include "io/formats/open_file.hpp"
#include "io/row_stream.hpp"

namespace eagl::io {
namespace {

std::vector<std::string> groups_in(RowStream& stream, const std::vector<std::string>& names,
                                   const std::string& noun) {
  std::vector<Row> rows;
  for (Row row; stream.next(row);) {
    if (!row.comment && row.size() > 1) {
      rows.push_back(row);
    }
  }
  if (rows.empty()) {
    throw std::invalid_argument(
        fmt::format("{} has fewer than two columns, but {} needs two: a variable and its {}",
                    stream.source(), noun == "group" ? "--groups" : "it", noun));
  }

  std::map<std::string_view, std::size_t> places;
  for (std::size_t k = 0; k < names.size(); ++k) {
    places[names[k]] = k;
  }

  // An empty first cell starts a header, above row names that may repeat the variables' names.
  const auto is_known = [&](const Row& row, std::size_t j) {
    return places.contains(to_label(row[j]));
  };
  const auto header = std::ranges::find_if(
      rows, [&](const Row& row) { return row[0].empty() || is_known(row, 0) || is_known(row, 1); });
  const bool row_names = header != rows.end() && (*header)[0].empty();
  const std::span<const Row> body(row_names ? header + 1 : rows.begin(), rows.end());
  const auto known = [&](std::size_t column) {
    return std::ranges::count_if(
        body, [&](const Row& row) { return row.size() > column + 1 && is_known(row, column); });
  };
  const std::size_t column = known(1) > 0 && known(1) + (row_names ? 1 : 0) > known(0) ? 1 : 0;

  std::map<std::size_t, std::size_t> widths = {{0, 0}};
  for (const Row& row : body) {
    widths[row.size()] += is_known(row, column) ? 1 : 0;
  }
  const auto rows_with = [](const auto& width) { return width.second; };
  const std::size_t width = std::ranges::max_element(widths, {}, rows_with)->first;

  std::vector<std::string> groups(names.size());
  for (const Row& row : body) {
    const std::string name = to_label(row[column]);
    const std::string given = to_label(row[column + 1]);
    if (const auto found = places.find(name); found != places.end()) {
      if (row.filled_size() > width) {
        stream.refuse(row.line, fmt::format("{} cells where the table has {} columns; put quotes "
                                            "around a {} that holds the separator",
                                            row.size(), width, noun));
      }
      std::string& group = groups[found->second];
      if (!group.empty() && group != given) {
        throw std::invalid_argument(
            fmt::format("{}, line {}: '{}' is in '{}' here and in '{}' above; give it one {}",
                        stream.source(), row.line, name, given, group, noun));
      }
      group = given;
    }
  }

  if (std::ranges::all_of(groups, &std::string::empty)) {
    throw std::invalid_argument(fmt::format(
        "{0} does not assign a {2} to any of the variables; it needs a column of variable names, "
        "such as {1}, and then a column of {2}s",
        stream.source(),
        fmt::join(std::span(names).first(std::min<std::size_t>(3, names.size())), ", "), noun));
  }
  return groups;
}

}  // namespace

std::vector<std::string> read_groups(const std::string& path, const std::vector<std::string>& names,
                                     const std::string& noun) {
  OpenFile file(path, {}, OpenFile::Wanted::labels);
  return file.read_text([&](Bytes& bytes, const ReadOptions& options) {
    RowStream stream(bytes, options.format, options.limits);
    return groups_in(stream, names, noun);
  });
}

}  // namespace eagl::io
