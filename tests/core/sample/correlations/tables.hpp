#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "../../draws.hpp"
#include "core/sample/correlations/correlations.hpp"

namespace eagl::test {

constexpr double kGap = std::numeric_limits<double>::quiet_NaN();

// Standard normal variables with one common factor, and correlations ±loading².
inline Matrix factor_rows(Index n, Index p, double loading, int seed) {
  const Matrix noise = normal_matrix(n, p + 1, seed);
  Matrix rows(n, p);
  for (Index j = 0; j < p; ++j) {
    rows.col(j) = (j % 3 == 2 ? -loading : loading) * noise.col(p) +
                  std::sqrt(1 - loading * loading) * noise.col(j);
  }
  return rows;
}

// Turns the first columns into items, with thresholds that differ a little between them.
inline Matrix with_items(Matrix rows, Index items, const std::vector<double>& thresholds) {
  for (Index j = 0; j < items; ++j) {
    for (double& value : rows.col(j)) {
      int level = 1;
      for (const double threshold : thresholds) {
        level += value > threshold + 0.1 * (j % 4);
      }
      value = level;
    }
  }
  return rows;
}

// Removes about a sixth of the values of all columns but the first and the last.
inline Matrix with_gaps(Matrix rows, int seed) {
  const Matrix noise = normal_matrix(rows.rows(), rows.cols() - 2, seed);
  auto inner = rows.middleCols(1, noise.cols());
  inner = (noise.array() > 1).select(kGap, inner);
  return rows;
}

inline Matrix polychoric_of(const Matrix& rows, const std::atomic<bool>* stop = nullptr) {
  std::vector<bool> ordinal(rows.cols());
  for (Index j = 0; j < rows.cols(); ++j) {
    ordinal[j] = is_ordinal({rows.col(j).data(), static_cast<std::size_t>(rows.rows())});
  }
  return polychoric_correlations(rows, ordinal, stop);
}

// Two columns with counts(a, b) rows of (a, b).
inline Matrix rows_of_table(const Eigen::MatrixXi& counts) {
  Matrix rows(counts.sum(), 2);
  Index row = 0;
  for (int a = 0; a < counts.rows(); ++a) {
    for (int b = 0; b < counts.cols(); ++b) {
      rows.middleRows(row, counts(a, b)).rowwise() = Eigen::RowVector2d(a, b);
      row += counts(a, b);
    }
  }
  return rows;
}

// NaN must be matched by NaN.
inline bool agree(const Matrix& a, const Matrix& b, double tolerance) {
  return ((a - b).array().abs() <= tolerance || (a.array().isNaN() && b.array().isNaN())).all();
}

}  // namespace eagl::test
