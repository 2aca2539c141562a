#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace eagl::io {

// Collects a file's numbers row by row, and hands them over variable by variable. They are kept on
// shelves that are freed one at a time, so that they are never all in memory twice.
class Grid {
 public:
  Grid(std::size_t width, bool variables_in_rows);

  void add(std::span<const double> row);

  // A copy of one column. The variables must not be in the rows.
  std::vector<double> column(std::size_t j) const;

  // Only the given columns, which must be in order. Leaves the grid empty.
  std::vector<double> take(const std::vector<std::size_t>& columns);

 private:
  std::size_t width_;
  bool variables_in_rows_;
  std::size_t per_shelf_;  // variables
  std::size_t rows_ = 0;
  std::vector<std::vector<double>> shelves_;  // each in the order of the file
};

}  // namespace eagl::io
