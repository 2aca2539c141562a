#include <algorithm>

#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {

Finding check_ordinal(const CautionInput& input, const Table& given,
                      const std::vector<bool>& explained) {
  if (input.correlation != "pearson" || input.transform != "none") {
    return {};
  }
  Indices items;
  int most = 0;
  for (Index j = 0; j < given.p(); ++j) {
    const ColumnSummary& column = given.column(j);
    // In a handful of rows, any column has few values.
    if (!explained[j] && column.whole && column.levels <= kMostLevels &&
        column.count >= Index{2} * column.levels) {
      items.push_back(j);
      most = std::max(most, column.levels);
    }
  }
  if (items.empty()) {
    return {};
  }
  const bool one = items.size() == 1;
  return compose(
      list_columns(input.names, items), one ? " takes only " : " take at most ", most,
      " different values, and Pearson correlations understate the links of such items. If ",
      "the values are ordered categories, use ", Mention{"correlation", "polychoric"}, ".");
}

}  // namespace eagl::cautions
