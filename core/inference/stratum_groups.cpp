#include "core/inference/stratum_groups.hpp"

#include <cmath>

#include "core/inference/biases.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/strata.hpp"

namespace eagl {

StratumGroups::StratumGroups(Strata strata) : paired_(!strata.front().shared_groups.empty()) {
  const RowGroups common = paired_ ? group_rows(index_of_strata(strata)) : RowGroups();
  common_ = common.count;
  std::size_t first = 0;
  for (const Sample& stratum : strata) {
    RowGroups& own = groups_.emplace_back(
        paired_ ? RowGroups() : group_rows(with_seasons_as_covariates(stratum)));
    if (common_ == 0) {
      continue;
    }
    const auto of_row = std::span(common.of_row).subspan(first, stratum.n());
    first += stratum.n();
    std::vector<int>& places = places_.emplace_back();
    own.of_row.resize(stratum.n());
    double squares = 0;
    for (const std::vector<int>& rows : rows_by_group(of_row)) {
      for (const int row : rows) {
        own.of_row[row] = static_cast<int>(places.size());
      }
      places.push_back(of_row[rows.front()]);
      squares += std::pow(static_cast<double>(rows.size()) / static_cast<double>(stratum.n()), 2);
    }
    own.count = places.size() < kFewestRowGroups ? 0 : static_cast<int>(places.size());
    own.effective = 1 / squares;
  }
}

}  // namespace eagl
