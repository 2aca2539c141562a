#pragma once

// What the forms of the help share: the terminal's, the manual page and the tables of the docs.

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/command.hpp"

namespace eagl::cli {

inline constexpr const char* kPurpose =
    "Estimate sparse precision matrices (Gaussian networks), and run simulation studies";

// Such as "--out DIR", "--missing drop|pairwise|em" or "DATA".
std::string term_of(const Flag& flag);

// Its help, and any choices that the term has no room for, with the last full stop.
std::string meaning_of(const Flag& flag);

// That, and its default.
std::string description_of(const Flag& flag);

// Such as "eagl fit DATA --out DIR [FLAGS]".
std::string usage_of(const Command& command);

// The flags or the commands by their `group`, in the order in which the groups first appear.
template <class Item>
auto by_group(const std::vector<Item>& items) {
  std::vector<std::pair<std::string, std::vector<const Item*>>> groups;
  for (const Item& item : items) {
    auto group = groups.begin();
    while (group != groups.end() && group->first != item.group) {
      ++group;
    }
    if (group == groups.end()) {
      group = groups.insert(group, {item.group, {}});
    }
    group->second.push_back(&item);
  }
  return groups;
}

// A template of this folder, with each marker replaced by its text.
std::string filled_template(std::string_view file,
                            const std::vector<std::pair<std::string_view, std::string>>& texts);

}  // namespace eagl::cli
