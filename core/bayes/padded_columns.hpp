#pragma once

#include <span>

#include "core/linalg/buffer.hpp"
#include "core/linalg/matrix.hpp"
#include "core/solver/dense/simd.hpp"

namespace eagl::bayes {

using PaddedVector = Eigen::Map<Eigen::ArrayXd, Eigen::Aligned64>;

// Columns that are aligned and padded as the kernels need them. They start uninitialised, and take
// no memory until they are written.
class PaddedColumns {
 public:
  PaddedColumns(int rows, int columns)
      : length_(padded<double>(rows)), stride_(column_stride<double>(rows)) {
    values_.reserve(stride_ * columns);
  }

  int length() const { return length_; }
  std::ptrdiff_t stride() const { return static_cast<std::ptrdiff_t>(stride_); }
  PaddedVector operator[](int column) const { return {values_.data() + column * stride_, length_}; }

  // out = Σ factors[t] × column columns[t], none of which may be `out`.
  void combine(std::span<const int> columns, const double* factors, double* out) const {
    sweep_kernels<double>().combine(
        {values_.data(), stride_, columns.data(), static_cast<int>(columns.size())}, factors,
        length_, out);
  }

 private:
  int length_;
  std::size_t stride_;
  Buffer<double> values_;
};

}  // namespace eagl::bayes
