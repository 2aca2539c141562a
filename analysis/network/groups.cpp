#include "analysis/network/groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace eagl::analysis {

Groups groups_of(const std::vector<std::string>& labels) {
  std::map<std::string, int> sizes;
  for (const std::string& label : labels) {
    ++sizes[label];
  }
  sizes.erase("");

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
