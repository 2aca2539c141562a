#pragma once

// Tables of results in memory, as Result::record holds them.

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace eagl {

// One column of a table: integers, real numbers or texts.
using Column =
    std::variant<std::vector<std::int64_t>, std::vector<double>, std::vector<std::string>>;

// A table: a list of columns of equal length, each with its name.
using Table = std::vector<std::pair<std::string, Column>>;

// Tables by name. A name is the table's path in results.h5 without the leading slash, such as
// "estimates/entries". docs/results-format.md lists them.
using Tables = std::map<std::string, Table>;

}  // namespace eagl
