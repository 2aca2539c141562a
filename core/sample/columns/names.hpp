#pragma once

// How the lists in options find the columns that they name.

#include <string>
#include <string_view>
#include <vector>

namespace eagl {

using NameList = std::vector<std::string>;

// Whether the name fits any of the patterns, in which * stands for any text.
bool matches_any(const NameList& patterns, std::string_view name);

// A command line splits a list at every comma, also within "Age, in years". This joins neighbouring
// items again where together they fit one of the `known` names, and apart they do not all.
NameList rejoined(const NameList& items, const NameList& known);

// For one name or cell at a time: whether it is an item of the list once that is rejoined, or fits
// a pattern of it.
bool is_item(const NameList& items, std::string_view name);
bool is_matched(const NameList& patterns, const std::string& name);

// Whether each name fits a pattern; all do if no pattern fits any. The patterns that fit are
// removed.
std::vector<bool> take_matches(const NameList& names, NameList& patterns);

}  // namespace eagl
