#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace eagl {

// Named columns of equal length.
using Column =
    std::variant<std::vector<std::int64_t>, std::vector<double>, std::vector<std::string>>;
using Table = std::vector<std::pair<std::string, Column>>;

// Tables by their path in a file, without the leading slash. docs/results-format.md lists them.
using Tables = std::map<std::string, Table>;

}  // namespace eagl
