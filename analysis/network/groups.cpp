#include "analysis/network/groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "analysis/wording.hpp"
#include "io/reader.hpp"

namespace eagl::analysis {
namespace {

// Each variable's group, or an empty name.
std::vector<std::string> read_labels(const std::string& path,
                                     const std::vector<std::string>& variables) {
  const io::TextTable table = io::read_text_table(path, {.header = false});
  if (table.header.size() < 2) {
    throw std::invalid_argument(
        table.source + " has one column, but --groups needs two: a variable and its group");
  }

  std::map<std::string_view, std::size_t> places;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    places[variables[k]] = k;
  }
  std::vector<std::string> labels(variables.size());
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    const auto& row = table.rows[k];
    if (const auto found = places.find(row[0]); found != places.end()) {
      std::string& label = labels[found->second];
      if (!label.empty() && label != row[1]) {
        throw std::invalid_argument(
            fmt::format("{}, line {}: '{}' is in '{}' here and in '{}' above; give it one group",
                        table.source, table.lines[k], row[0], row[1], label));
      }
      label = row[1];
    }
  }
  return labels;
}

}  // namespace

Groups read_groups(const std::string& path, const std::vector<std::string>& variables) {
  const std::vector<std::string> labels = read_labels(path, variables);
  std::map<std::string, int> sizes;
  for (const std::string& label : labels) {
    ++sizes[label];
  }
  sizes.erase("");
  if (sizes.empty()) {
    throw std::invalid_argument(
        fmt::format("{} gives no variable a group; its first column must hold names such as {}",
                    path, some_of(variables, 3)));
  }

  Groups groups;
  for (const auto& [name, size] : sizes) {
    groups.names.push_back(name);
  }
  std::ranges::stable_sort(groups.names, std::greater(),
                           [&](const std::string& name) { return sizes[name]; });
  std::map<std::string, int> places = {{"", -1}};
  for (int k = 0; k < std::ssize(groups.names); ++k) {
    places[groups.names[k]] = k;
  }
  for (const std::string& label : labels) {
    groups.group.push_back(places[label]);
  }
  return groups;
}

Groups groups_of(const Network& network) {
  Groups groups{.group = network.community};
  for (std::size_t k = 0; k < network.communities.size(); ++k) {
    groups.names.push_back(fmt::format("block {}", k + 1));
  }
  return groups;
}

}  // namespace eagl::analysis
