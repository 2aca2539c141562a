#pragma once

#include <string>

#include "records/table.hpp"

namespace eagl::jobs {

// Published figures: the columns model, selector, method, metric, mean and sd, which is NaN where
// the file has none; then n and p if the file has them, with 0 for any. Rows without a mean are
// left out. `source` is the name of a bundled table, or else a file.
Table read_reference(const std::string& source);

bool is_bundled_reference(const std::string& source);

}  // namespace eagl::jobs
