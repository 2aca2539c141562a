#include "core/solver/dense/dense_inverse.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/dense/simd.hpp"

// This is Gauss-Jordan elimination in its symmetric form, the sweep operator of Goodnight (1979),
// which has nothing to do with the solver's sweeps. It takes a set K of pivots at a time. With
// A_KK = U'U, let the panel Y be A_·K U⁻¹, but with -U⁻¹ in the rows of K. Clearing the rows and
// columns of K and subtracting Y Y' eliminates K, and eliminating every set leaves -A⁻¹. That takes
// as many operations as a Cholesky inverse, and nearly all of them are in one update whose tiles
// are independent.

namespace eagl {
namespace {

// Cholesky factor of a set of pivots, as PanelKernels::divide takes it. Returns its log det.
std::optional<double> factor_pivots(const double* matrix, Layout layout, int pivot,
                                    std::ptrdiff_t depth, double* triangle) {
  // By rows, so that the inner loop has no chain of dependent sums; the lower half is scratch.
  for (std::ptrdiff_t c = 0; c < depth; ++c) {
    const double* column = matrix + layout.offset(pivot + static_cast<int>(c)) + pivot;
    for (std::ptrdiff_t r = 0; r <= c; ++r) {
      triangle[r * depth + c] = column[r];
    }
  }

  LogProduct log_det;
  for (std::ptrdiff_t r = 0; r < depth; ++r) {
    double* row = triangle + r * depth;
    if (!(row[r] > 0) || std::isinf(row[r])) {
      return std::nullopt;
    }
    log_det.multiply(row[r]);
    row[r] = 1 / std::sqrt(row[r]);

    for (std::ptrdiff_t c = r + 1; c < depth; ++c) {
      row[c] *= row[r];
    }
    for (std::ptrdiff_t below = r + 1; below < depth; ++below) {
      const double factor = row[below];
      triangle[below * depth + r] = factor;
      for (std::ptrdiff_t c = below; c < depth; ++c) {
        triangle[below * depth + c] -= factor * row[c];
      }
    }
  }
  return log_det.value();
}

// Moves one run of rows of the pivots' columns into the panel, and leaves zeros behind.
void take_run(double* matrix, Layout layout, int pivot, std::ptrdiff_t depth, int row,
              double* run) {
  constexpr std::size_t kBytes = kRowRun * sizeof(double);
  if (row >= pivot + depth) {
    for (int i = 0; i < kRowRun; ++i) {
      double* source = matrix + layout.offset(row + i) + pivot;
      for (std::ptrdiff_t t = 0; t < depth; ++t) {
        run[t * kRowRun + i] = source[t];
      }
      std::fill_n(source, depth, 0.0);
    }
    return;
  }

  for (int t = 0; t < depth; ++t, run += kRowRun) {
    double* source = matrix + layout.offset(pivot + t) + row;
    if (row < pivot) {
      std::memcpy(run, source, kBytes);
    } else {
      for (int i = 0; i < kRowRun; ++i) {
        run[i] = row + i == pivot + t ? -1 : 0;
      }
    }
    if (row <= pivot + t) {
      std::memset(source, 0, kBytes);
    }
  }
}

}  // namespace

void mirror(double* matrix, std::size_t stride, int first_row, int last_row, int first_column,
            int last_column) {
  const auto transpose = panel_kernels().transpose;
  for (int column = first_column; column < last_column; column += kRowRun) {
    const int rows = std::min(last_row, column) - first_row;
    transpose(matrix + column * stride + first_row, stride, rows / kRowRun,
              matrix + first_row * stride + column);
    for (int j = column + 1; j < column + kRowRun && column < last_row; ++j) {
      for (int i = column; i < j; ++i) {
        matrix[i * stride + j] = matrix[j * stride + i];
      }
    }
  }
}

std::optional<double> invert_dense(double* matrix, int size, Layout layout, Buffer<double>& scratch,
                                   const std::atomic<bool>* stop) {
  const PanelKernels kernels = panel_kernels();
  const bool parallel = size >= kParallelSize;
  // More pivots at a time mean fewer passes over the matrix, but a longer serial factorisation.
  const int width = size < 320 ? 16 : size < 1024 ? 32 : 64;
  const int strips = (size + kPanelStrip - 1) / kPanelStrip;
  double* panel = scratch.reserve(static_cast<std::size_t>(size + width) * width);
  double* triangle = panel + static_cast<std::size_t>(size) * width;

  // The last strips of a triangle are the longest, so they start first.
  const auto by_strips = [&](const auto& body) {
    for_each_index(strips, parallel, [&](int i) {
      const int first = (i % 2 == 0 ? strips - 1 - i / 2 : i / 2) * kPanelStrip;
      body(first, std::min(first + kPanelStrip, size));
    });
  };

  double log_det = 0;
  for (int pivot = 0; pivot < size; pivot += width) {
    throw_if_stopped(stop);
    const std::ptrdiff_t depth = std::min(width, size - pivot);
    const auto part = factor_pivots(matrix, layout, pivot, depth, triangle);
    if (!part) {
      return std::nullopt;
    }
    log_det += *part;

    by_strips([&](int first, int last) {
      for (int row = first; row < last; row += kRowRun) {
        take_run(matrix, layout, pivot, depth, row, panel + row * depth);
      }
      kernels.divide(triangle, depth, (last - first) / kRowRun, panel + first * depth);
    });
    by_strips([&](int first, int last) {
      kernels.subtract_square(panel, depth, first, last, layout.stride_at(first),
                              matrix + layout.offset(first));
    });
  }

  by_strips([&](int first, int last) {
    for (int column = first; column < last; ++column) {
      double* values = matrix + layout.offset(column);
      std::transform(values, values + column + 1, values, std::negate());
    }
    if (!layout.packed()) {
      mirror(matrix, layout.stride, 0, last, first, last);
    }
  });
  return log_det;
}

}  // namespace eagl
