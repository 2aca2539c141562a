#include "core/sample/correlations/conditional.hpp"

#include "core/sample/correlations/mehler_series.hpp"
#include "core/sample/correlations/pairs.hpp"

namespace eagl {

Matrix conditional_polychoric(const Matrix& rows, const std::vector<bool>& ordinal,
                              const Matrix& design, const std::atomic<bool>* stop) {
  const auto series_of = [&](Index j) {
    ProbitFit fit;
    return mehler_series(rows.col(j), ordinal[j], design, fit);
  };
  return mehler_correlations(map_columns(rows.cols(), stop, series_of), stop);
}

}  // namespace eagl
