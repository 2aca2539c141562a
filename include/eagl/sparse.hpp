#pragma once

// The form in which a fit returns its precision matrix.

#include <cstdint>
#include <vector>

namespace eagl {

// One non-zero entry of a sparse matrix.
struct Entry {
  std::int32_t row = 0;     // The row, counted from 0.
  std::int32_t column = 0;  // The column, counted from 0.
  double value = 0;         // The value of the matrix at that row and column.

  // Two entries are equal if their rows, columns and values are.
  bool operator==(const Entry&) const = default;
};

// A symmetric matrix, stored as the non-zero entries of its upper triangle and its diagonal.
struct SparseSymmetric {
  int size = 0;                // The number of rows, which is also the number of columns.
  std::vector<Entry> entries;  // The non-zeros with row ≤ column, sorted by column and then by row.

  // Two matrices are equal if their sizes and all their entries are.
  bool operator==(const SparseSymmetric&) const = default;
};

}  // namespace eagl
