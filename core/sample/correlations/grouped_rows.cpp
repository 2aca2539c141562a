#include "core/sample/correlations/grouped_rows.hpp"

#include <cmath>
#include <utility>

namespace eagl {

GroupRuns::GroupRuns(std::vector<int> groups) : groups_(std::move(groups)) {
  for (int row = 0; row < std::ssize(groups_); ++row) {
    if (row == 0 || groups_[row] != groups_[row - 1]) {
      starts_.push_back(row);
    }
  }
  starts_.push_back(static_cast<int>(groups_.size()));
}

GroupedVariable grouped_variable(std::span<const double> values, const GroupRuns& groups) {
  return {.ranks = rank_values(values),
          .gaps = rows_with_gaps(values),
          .counts = groups.sums([&](int row) { return !std::isnan(values[row]); })};
}

}  // namespace eagl
