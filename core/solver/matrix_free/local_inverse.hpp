#pragma once

#include <atomic>
#include <functional>
#include <span>
#include <vector>

#include "core/solver/matrix_free/local_solve.hpp"

namespace eagl {

struct Effort {
  double work = 0;  // the most multiplications for a column, on average
  const std::atomic<bool>* stop = nullptr;
};

// Solves for every column j, to accuracy(j), in all of A or else in its leading submatrix that ends
// with j. Calls take(j, solve) in order within each run of columns, and progress(share done)
// between rounds of them. Returns false as soon as an even sample shows the effort not to be
// enough.
bool solve_columns(const UnitMatrix& a, bool leading, const std::function<double(int)>& accuracy,
                   const Effort& effort, const std::function<void(int, const LocalSolve&)>& take,
                   const std::function<void(double)>& progress = {});

// A sparse approximation to each column of A⁻¹.
class LocalInverse {
 public:
  // Returns as solve_columns(). Throws TooDense before the columns would fill the memory.
  bool compute(const UnitMatrix& a, const std::function<double(int)>& accuracy,
               const Effort& effort);

  struct Column {
    double residual_norm = 0;
    double norm = 0;
    double own_entry = 0;  // as LocalSolve has it
    std::size_t end = 0;   // of its nonzeros, within the run
  };

  const Column& operator[](int j) const { return columns_[j]; }

  std::span<const ColumnEntry> nonzeros(int j) const {
    const std::size_t first = j % kColumnRun == 0 ? 0 : columns_[j - 1].end;
    return {runs_[j / kColumnRun].data() + first, columns_[j].end - first};
  }

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<ColumnEntry>> runs_;
};

}  // namespace eagl
