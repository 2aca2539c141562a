#pragma once

#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl::cautions {

using Indices = std::vector<Index>;

constexpr int kMostLevels = 7;  // of an ordinal item

// Of the values that are not missing.
struct ColumnSummary {
  Index count = 0;
  double mean = 0;
  double deviation = 0;
  double least = 0;
  double greatest = 0;
  bool whole = false;
  int levels = 0;  // distinct values, counted up to kMostLevels + 1

  bool varies() const { return deviation > 0; }
  bool binary() const { return whole && least == 0 && greatest == 1; }
};

ColumnSummary summarise(const Eigen::Ref<const Vector>& values);

struct Cell {
  Index row = 0;
  Index column = 0;
};

// A matrix, which must outlive it, and a summary of each column.
class Table {
 public:
  explicit Table(const Matrix& values);

  Index n() const { return values().rows(); }
  Index p() const { return values().cols(); }
  const Matrix& values() const { return copy_.size() > 0 ? copy_ : *original_; }
  const ColumnSummary& column(Index j) const { return columns_[j]; }

  // Makes cells missing, in a copy, so that one check does not report what another has explained.
  void blank(std::span<const Cell> cells);

  // Some rows and columns, less each column's mean and over its deviation; 0 where missing.
  Matrix standardised(const Indices& rows, const Indices& columns) const;

  // Those of `rows` that have a value in each of `columns`.
  Indices complete_rows(Indices rows, const Indices& columns) const;

 private:
  const Matrix* original_;
  Matrix copy_;
  std::vector<ColumnSummary> columns_;
};

// 0, ..., count - 1.
Indices first_indices(Index count);

// At most `most` of `all`, in order: one from each of as many equal parts, at no fixed period.
Indices thinned(const Indices& all, Index most);

// Reorders the values, of which there must be one.
double quantile(std::vector<double>& values, double probability);

}  // namespace eagl::cautions
