#include "jobs/study/reference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <sstream>

#include "io/reader.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/source.hpp"

namespace eagl::jobs {
namespace {

// The bundled tables have no quotes and no empty cells.
io::TextTable split_bundled(const std::string& name, std::string_view content) {
  io::TextTable table{.source = name};
  std::istringstream lines{std::string(content)};
  for (std::string line; std::getline(lines, line);) {
    std::vector<std::string>& row = table.header.empty() ? table.header : table.rows.emplace_back();
    std::istringstream cells(line);
    for (std::string cell; std::getline(cells, cell, ',');) {
      row.push_back(cell);
    }
    table.lines.resize(table.rows.size(), std::ssize(table.rows) + 1);
  }
  return table;
}

io::TextTable read_source(const std::string& source) {
  if (const auto content = bundled_file(source + ".csv")) {
    return split_bundled(source, *content);
  }
  try {
    return io::read_text_table(source);
  } catch (const io::MissingFile& error) {
    throw std::invalid_argument(fmt::format("{}; name a file, or one of {}", error.what(),
                                            fmt::join(bundled_names(".csv"), ", ")));
  }
}

// 0 if the table lacks the column, or the cell is empty.
std::int64_t size_at(const io::TextTable& text, std::size_t row, const char* name) {
  const int place = text.find(name);
  const double size =
      place < 0 ? std::numeric_limits<double>::quiet_NaN() : text.number(row, place);
  if (std::isnan(size)) {
    return 0;
  }
  if (size < 1 || size > kMostRows || size != std::floor(size)) {
    throw std::invalid_argument(fmt::format(
        "{}: line {} has {} = {}; that column holds the size of the setting, a whole number, or "
        "is empty for any",
        text.source, text.lines[row], name, text.rows[row][place]));
  }
  return static_cast<std::int64_t>(size);
}

}  // namespace

Table read_reference(const std::string& source) {
  const io::TextTable text = read_source(source);
  const auto place = [&](const std::string& name) {
    const int found = text.find(name);
    if (found < 0) {
      throw std::invalid_argument(
          fmt::format("{} has no column \"{}\"; published figures need the columns model, "
                      "selector, method, metric and mean, and may have sd, n and p",
                      text.source, name));
    }
    return found;
  };

  constexpr std::array kKeys = {"model", "selector", "method", "metric"};
  std::array<int, kKeys.size()> key_places{};
  std::ranges::transform(kKeys, key_places.begin(), place);
  const int mean = place("mean");
  const int sd = text.find("sd");

  Table table;
  std::map<std::vector<std::string>, std::int64_t> lines;
  for (std::size_t row = 0; row < text.rows.size(); ++row) {
    std::vector<std::string> key;
    std::ranges::transform(key_places, std::back_inserter(key),
                           [&](int at) { return text.rows[row][at]; });
    const std::array sizes = {std::pair("n", size_at(text, row, "n")),
                              std::pair("p", size_at(text, row, "p"))};
    for (const auto& [name, size] : sizes) {
      if (size > 0) {
        key.push_back(fmt::format("{} = {}", name, size));
      }
    }
    if (const auto [first, added] = lines.try_emplace(key, text.lines[row]); !added) {
      throw std::invalid_argument(fmt::format("{}: lines {} and {} both give {}; keep one",
                                              text.source, first->second, text.lines[row],
                                              fmt::join(key, ", ")));
    }
    if (std::isnan(text.number(row, mean))) {
      continue;
    }
    for (std::size_t i = 0; i < kKeys.size(); ++i) {
      append(table, kKeys[i], key[i]);
    }
    append(table, "mean", text.number(row, mean));
    append(table, "sd", sd < 0 ? std::numeric_limits<double>::quiet_NaN() : text.number(row, sd));
    for (const auto& [name, size] : sizes) {
      if (text.find(name) >= 0) {
        append(table, name, size);
      }
    }
  }
  return table;
}

bool is_bundled_reference(const std::string& source) {
  return bundled_file(source + ".csv").has_value();
}

}  // namespace eagl::jobs
