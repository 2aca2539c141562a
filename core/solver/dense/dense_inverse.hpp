#pragma once

#include <atomic>
#include <cmath>
#include <cstddef>
#include <optional>

#include "core/linalg/buffer.hpp"

namespace eagl {

constexpr int kPanelStrip = 96;  // rows or columns in one task

// Where the columns of a symmetric matrix lie. In a square they are `stride` apart. Without a
// stride the matrix is packed: a strip of columns ends with the strip's last row.
struct Layout {
  std::size_t stride = 0;  // a multiple of kRowRun

  bool packed() const { return stride == 0; }

  // Up to the next strip.
  std::size_t stride_at(int column) const {
    return packed() ? (column / kPanelStrip + 1) * std::size_t{kPanelStrip} + 8 : stride;
  }

  std::size_t offset(int column) const {
    if (!packed()) {
      return column * stride;
    }
    const std::size_t strips = column / kPanelStrip;
    return kPanelStrip * (kPanelStrip * strips * (strips + 1) / 2 + 8 * strips) +
           column % kPanelStrip * stride_at(column);
  }
};

// The log of a product of positive numbers, with few calls of log().
class LogProduct {
 public:
  void multiply(double factor) {
    const double product = product_ * factor;
    if (product > 1e-200 && product < 1e200) {
      product_ = product;
    } else {
      log_ += std::log(product_) + std::log(factor);
      product_ = 1;
    }
  }

  double value() const { return log_ + std::log(product_); }

 private:
  double log_ = 0;
  double product_ = 1;
};

// Replaces a matrix, given by its upper triangle, by its inverse, and returns its log det; nothing
// if it is not positive definite. A square gets both triangles. `size` is a multiple of kRowRun.
std::optional<double> invert_dense(double* matrix, int size, Layout layout, Buffer<double>& scratch,
                                   const std::atomic<bool>* stop);

// Copies rows [first_row, last_row) of columns [first_column, last_column) to their mirror image.
// All four are multiples of kRowRun.
void mirror(double* matrix, std::size_t stride, int first_row, int last_row, int first_column,
            int last_column);

}  // namespace eagl
