#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace eagl::jobs {

// Named columns of equal length. These are standard types, and so the same as the store's.
using Column =
    std::variant<std::vector<std::int64_t>, std::vector<double>, std::vector<std::string>>;
using Table = std::vector<std::pair<std::string, Column>>;

// Tables by their path in results.h5. docs/results-format.md lists them.
using Tables = std::map<std::string, Table>;

}  // namespace eagl::jobs
