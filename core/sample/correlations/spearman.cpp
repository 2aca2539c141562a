#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "core/linalg/dense.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/pairs.hpp"
#include "core/sample/correlations/ranks.hpp"

namespace eagl {
namespace {

// Twice the centred mean rank of each level, and 0 for NaN. These are whole numbers, so their
// products add up without rounding for up to 300,000 rows.
struct CentredRanks {
  std::vector<int> of_level;
  double sum_of_squares = 0;
};

// Ranks x within the rows that are not in `left_out`.
CentredRanks centred_ranks(const Ranks& x, const std::vector<int>& left_out) {
  CentredRanks ranks{.of_level = x.counts};
  int count = static_cast<int>(x.order.size());
  for (const int row : left_out) {
    --ranks.of_level[x.level[row]];
    count -= x.level[row] != x.levels;
  }

  int below = 0;
  double squares = 0;
  for (int level = 0; level < x.levels; ++level) {
    const int tied = ranks.of_level[level];
    const int rank = below - (count - below - tied);
    ranks.of_level[level] = rank;
    squares += static_cast<double>(rank) * rank * tied;
    below += tied;
  }
  ranks.of_level[x.levels] = 0;
  ranks.sum_of_squares = squares;
  return ranks;
}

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
  const auto ranks = map_columns(p, stop, [&](Index j) {
    return rank_values({rows.col(j).data(), static_cast<std::size_t>(n)});
  });
  const auto gaps = map_columns(p, stop, [&](Index j) {
    std::vector<int> missing;
    for (int row = 0; row < n; ++row) {
      if (std::isnan(rows(row, j))) {
        missing.push_back(row);
      }
    }
    return missing;
  });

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
