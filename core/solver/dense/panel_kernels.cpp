// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>
#include <array>
#include <cmath>

#include "core/solver/dense/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/dense/panel_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kRowRun>;
constexpr int kLanes = hn::MaxLanes(Tag());

// A tile of 3 vectors by kColumns leaves registers for its operands: 24 of 32, or 12 of 16.
constexpr int kColumns = kLanes == 8 ? 8 : 4;

HWY_INLINE std::size_t panel_row(int row, int depth) {
  return static_cast<std::size_t>(row / kRowRun) * depth * kRowRun + row % kRowRun;
}

template <int Height>
HWY_INLINE void divide_rows(const double* triangle, int depth, int row, double* panel) {
  const Tag d;
  double* rows[Height];
#pragma GCC unroll 8
  for (int v = 0; v < Height; ++v) {
    rows[v] = panel + panel_row(row + v * kLanes, depth);
  }

  for (std::ptrdiff_t c = 0; c < depth; ++c) {
    const double* column = triangle + c * depth;
    hn::Vec<Tag> sums[Height];
#pragma GCC unroll 8
    for (int v = 0; v < Height; ++v) {
      sums[v] = hn::Load(d, rows[v] + c * kRowRun);
    }
    for (std::ptrdiff_t t = 0; t < c; ++t) {
#pragma GCC unroll 8
      for (int v = 0; v < Height; ++v) {
        sums[v] = hn::NegMulAdd(hn::Set(d, column[t]), hn::Load(d, rows[v] + t * kRowRun), sums[v]);
      }
    }
#pragma GCC unroll 8
    for (int v = 0; v < Height; ++v) {
      hn::Store(hn::Mul(sums[v], hn::Set(d, column[c])), d, rows[v] + c * kRowRun);
    }
  }
}

void divide(const double* triangle, int depth, int runs, double* panel) {
  int row = 0;
  for (; row + 4 * kLanes <= runs * kRowRun; row += 4 * kLanes) {
    divide_rows<4>(triangle, depth, row, panel);
  }
  for (; row < runs * kRowRun; row += kLanes) {
    divide_rows<1>(triangle, depth, row, panel);
  }
}

template <int Height>
HWY_INLINE void subtract_tile(const double* panel, int depth, int row, int column,
                              std::size_t stride, double* tile) {
  const Tag d;
  const double* right = panel + panel_row(column, depth);
  const double* left[Height];
  hn::Vec<Tag> sums[kColumns][Height];
#pragma GCC unroll 3
  for (std::ptrdiff_t v = 0; v < Height; ++v) {
    left[v] = panel + panel_row(row + v * kLanes, depth);
#pragma GCC unroll 8
    for (int c = 0; c < kColumns; ++c) {
      sums[c][v] = hn::Zero(d);
      __builtin_prefetch(tile + c * stride + v * kLanes);
    }
  }

  for (int t = 0; t < depth * kRowRun; t += kRowRun) {
    hn::Vec<Tag> rows[Height];
#pragma GCC unroll 3
    for (int v = 0; v < Height; ++v) {
      rows[v] = hn::Load(d, left[v] + t);
    }
#pragma GCC unroll 8
    for (int c = 0; c < kColumns; ++c) {
      const auto factor = hn::Set(d, right[t + c]);
#pragma GCC unroll 3
      for (int v = 0; v < Height; ++v) {
        sums[c][v] = hn::MulAdd(factor, rows[v], sums[c][v]);
      }
    }
  }

#pragma GCC unroll 8
  for (int c = 0; c < kColumns; ++c) {
#pragma GCC unroll 3
    for (std::ptrdiff_t v = 0; v < Height; ++v) {
      double* place = tile + c * stride + v * kLanes;
      hn::Store(hn::Sub(hn::Load(d, place), sums[c][v]), d, place);
    }
  }
}

void subtract_square(const double* panel, int depth, int first, int last, std::size_t stride,
                     double* columns) {
  for (int row = 0; row < last; row += 3 * kLanes) {
    for (int column = std::max(first, row / kRowRun * kRowRun); column < last; column += kColumns) {
      const int vectors = (column / kRowRun * kRowRun + kRowRun - row) / kLanes;
      double* tile = columns + (column - first) * stride + row;
      if (vectors >= 3) {
        subtract_tile<3>(panel, depth, row, column, stride, tile);
      } else if (vectors == 2) {
        subtract_tile<2>(panel, depth, row, column, stride, tile);
      } else {
        subtract_tile<1>(panel, depth, row, column, stride, tile);
      }
    }
  }
}

// In squares of two, which every instruction set has a shuffle for.
void transpose(const double* source, std::size_t stride, int count, double* target) {
  for (int row = 0; row < count * kRowRun; row += 2) {
    double* out = target + row * stride;
#pragma GCC unroll 4
    for (int column = 0; column < kRowRun; column += 2) {
      const double* in = source + column * stride + row;
#if HWY_TARGET == HWY_SCALAR
      out[column] = in[0];
      out[column + 1] = in[stride];
      out[stride + column] = in[1];
      out[stride + column + 1] = in[stride + 1];
#else
      const hn::CappedTag<double, 2> d;
      const auto left = hn::Load(d, in);
      const auto right = hn::Load(d, in + stride);
      hn::Store(hn::InterleaveLower(d, left, right), d, out + column);
      hn::Store(hn::InterleaveUpper(d, left, right), d, out + stride + column);
#endif
    }
  }
}

// Gauss-Jordan elimination, with each pivot's column in registers.
template <int Runs>
bool invert_runs(double* matrix, int size, std::size_t stride, double* pivots) {
  constexpr int kVectors = Runs * kRowRun / kLanes;
  const Tag d;
  for (int k = 0; k < size; ++k) {
    double* own = matrix + k * stride;
    pivots[k] = own[k];
    if (!(pivots[k] > 0) || std::isinf(pivots[k])) {
      return false;
    }
    const auto reciprocal = hn::Set(d, 1 / pivots[k]);
    hn::Vec<Tag> factors[kVectors];
    hn::Mask<Tag> in_row[kVectors];
#pragma GCC unroll 16
    for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
      in_row[v] = hn::Eq(hn::Iota(d, v * kLanes), hn::Set(d, k));
      const auto values = hn::IfThenElse(in_row[v], hn::Set(d, -1), hn::Load(d, own + v * kLanes));
      factors[v] = hn::Mul(values, reciprocal);
    }
    for (int j = 0; j < size; ++j) {
      double* column = matrix + j * stride;
      const auto entry = hn::Set(d, column[k]);
#pragma GCC unroll 16
      for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
        const auto old = hn::IfThenZeroElse(in_row[v], hn::Load(d, column + v * kLanes));
        hn::Store(hn::NegMulAdd(entry, factors[v], old), d, column + v * kLanes);
      }
    }
#pragma GCC unroll 16
    for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
      hn::Store(hn::Neg(factors[v]), d, own + v * kLanes);
    }
  }
  return true;
}

bool invert_small(double* matrix, int size, std::size_t stride, double* pivots) {
  static constexpr std::array kByRuns = {invert_runs<1>, invert_runs<2>, invert_runs<3>,
                                         invert_runs<4>};
  static_assert(kByRuns.size() * kRowRun == kSmallSize);
  return kByRuns[(size - 1) / kRowRun](matrix, size, stride, pivots);
}

}  // namespace

PanelKernels all_panel_kernels() {
  return {divide, subtract_square, transpose, invert_small};
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(all_panel_kernels);

PanelKernels panel_kernels() {
  return HWY_DYNAMIC_DISPATCH(all_panel_kernels)();
}

}  // namespace eagl
#endif
