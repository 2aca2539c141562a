#include <cmath>
#include <numbers>
#include <vector>

#include "core/linalg/dense.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/pairs.hpp"
#include "core/sample/correlations/ranks.hpp"

namespace eagl {
namespace {

double from_rank_products(double xy, double xx, double yy) {
  if (xx == 0 || yy == 0) {
    return kNoEstimate;
  }
  const double rho = xy / std::sqrt(xx * yy);
  return std::abs(rho) >= 1 ? std::copysign(1, rho) : 2 * std::sin(std::numbers::pi * rho / 6);
}

}  // namespace

Matrix spearman_correlations(const Matrix& rows, const std::atomic<bool>* stop) {
  const Index n = rows.rows();
  const Index p = rows.cols();
  const auto ranks = map_columns(p, stop, [&](Index j) { return rank_values(column_of(rows, j)); });
  const auto gaps =
      map_columns(p, stop, [&](Index j) { return rows_with_gaps(column_of(rows, j)); });

  Matrix centred(n, p);
  for_each_index(p, true, [&](Index j) {
    const CentredRanks own = centred_ranks(ranks[j], {});
    for (Index row = 0; row < n; ++row) {
      centred(row, j) = own.of_level[ranks[j].level[row]];
    }
  });
  Matrix correlations;
  cross_product(centred, 1, correlations);
  const Vector squares = correlations.diagonal();

  fill_pairs(correlations, stop, [&](Index i, Index j) {
    if (gaps[i] == gaps[j]) {
      return from_rank_products(correlations(i, j), squares(i), squares(j));
    }
    const CentredRanks x = centred_ranks(ranks[i], gaps[j]);
    const CentredRanks y = centred_ranks(ranks[j], gaps[i]);
    double products = 0;
    for (Index row = 0; row < n; ++row) {
      products +=
          static_cast<double>(x.of_level[ranks[i].level[row]]) * y.of_level[ranks[j].level[row]];
    }
    return from_rank_products(products, x.sum_of_squares, y.sum_of_squares);
  });
  return correlations;
}

}  // namespace eagl
