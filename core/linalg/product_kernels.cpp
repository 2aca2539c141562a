// Matrix products, cut into panels for the caches as in Goto and van de Geijn (2008).
// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/linalg/product_kernels.hpp"

#include <algorithm>

#include "core/linalg/buffer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/product_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
constexpr std::ptrdiff_t kLanes = hn::MaxLanes(Tag());

// A tile of 3 vectors by kColumns leaves registers for its operands: 24 of 32, or 12 of 16.
constexpr int kRows = 3 * kLanes;
constexpr int kColumns = kLanes == 8 ? 8 : 4;

// A panel of left stays in the second-level cache, and a tile's columns of right in the first.
constexpr int kPanelRows = 120;
constexpr int kPanelDepth = 256;

// A range of rows, columns or depths.
struct Run {
  int first;
  int count;
};

// Copies up to kRows rows of left, so that entry (i, t) is at strip[t × kRows + i]. Rows that are
// missing are zero.
void pack(const Product& product, Run rows, Run depths, double* HWY_RESTRICT strip) {
  const Tag d;
  const std::ptrdiff_t step = product.row_step;
  const double* source = product.left + rows.first * step + depths.first * product.depth_step;
  for (int t = 0; t < depths.count; ++t, strip += kRows, source += product.depth_step) {
    const bool adjacent = step == 1 && rows.count == kRows;
#pragma GCC unroll 3
    for (int i = 0; i < kRows; i += kLanes) {
      __builtin_prefetch(source + 8 * product.depth_step + i * step);
      hn::Store(adjacent ? hn::LoadU(d, source + i) : hn::Zero(d), d, strip + i);
    }
    if (!adjacent) {
#pragma GCC unroll 8
      for (int i = 0; i < rows.count; ++i) {
        strip[i] = source[i * step];
      }
    }
  }
}

// Sets or adds to Height vectors of kColumns columns of `tile`.
template <int Height>
HWY_NOINLINE void multiply_tile(const double* strip, const double* const* right, int depth,
                                double factor, bool add, double* tile, std::ptrdiff_t stride) {
  const Tag d;
  hn::Vec<Tag> sums[kColumns][Height];
#pragma GCC unroll 8
  for (int c = 0; c < kColumns; ++c) {
#pragma GCC unroll 3
    for (int v = 0; v < Height; ++v) {
      sums[c][v] = hn::Zero(d);
      __builtin_prefetch(tile + c * stride + v * kLanes);
    }
  }

  for (std::ptrdiff_t t = 0; t < depth; ++t, strip += kRows) {
    hn::Vec<Tag> rows[Height];
#pragma GCC unroll 3
    for (int v = 0; v < Height; ++v) {
      rows[v] = hn::Load(d, strip + v * kLanes);
    }
#pragma GCC unroll 8
    for (int c = 0; c < kColumns; ++c) {
      const auto entry = hn::Set(d, right[c][t]);
#pragma GCC unroll 3
      for (int v = 0; v < Height; ++v) {
        sums[c][v] = hn::MulAdd(entry, rows[v], sums[c][v]);
      }
    }
  }

#pragma GCC unroll 8
  for (int c = 0; c < kColumns; ++c) {
#pragma GCC unroll 3
    for (int v = 0; v < Height; ++v) {
      double* place = tile + c * stride + v * kLanes;
      const auto before = add ? hn::LoadU(d, place) : hn::Zero(d);
      hn::StoreU(hn::MulAdd(hn::Set(d, factor), sums[c][v], before), d, place);
    }
  }
}

// A tile that would overhang the output is computed in a copy.
void update_tile(const Product& product, const double* strip, const double* const* right, Run rows,
                 Run columns, Run depths) {
  const auto kernel = rows.count > 2 * kLanes ? multiply_tile<3>
                      : rows.count > kLanes   ? multiply_tile<2>
                                              : multiply_tile<1>;
  const bool add = product.adds || depths.first > 0;
  double* tile = product.out + columns.first * product.stride + rows.first;
  if (rows.count % kLanes == 0 && columns.count == kColumns) {
    kernel(strip, right, depths.count, product.factor, add, tile, product.stride);
    return;
  }

  double copy[kColumns * kRows] = {};
  for (std::ptrdiff_t c = 0; add && c < columns.count; ++c) {
    std::copy_n(tile + c * product.stride, rows.count, copy + c * kRows);
  }
  kernel(strip, right, depths.count, product.factor, add, copy, kRows);
  for (std::ptrdiff_t c = 0; c < columns.count; ++c) {
    std::copy_n(copy + c * kRows, rows.count, tile + c * product.stride);
  }
}

void multiply_panel(const Product& product, Run rows, Run depths, double* panel) {
  const auto strip = [&](std::ptrdiff_t row) { return panel + (row - rows.first) * depths.count; };
  const int end = rows.first + rows.count;
  for (int row = rows.first; row < end; row += kRows) {
    pack(product, {row, std::min(kRows, end - row)}, depths, strip(row));
  }

  for (int column = 0; column < product.columns; column += kColumns) {
    const int width = std::min(kColumns, product.columns - column);
    const double* right[kColumns];
    for (int c = 0; c < kColumns; ++c) {
      const std::ptrdiff_t source = column + std::min(c, width - 1);
      right[c] = product.right + source * product.depth + depths.first;
    }

    const int diagonal = product.rows - product.columns + column + width;
    const int last = product.upper ? std::min(end, diagonal) : end;
    for (int row = rows.first; row < last; row += kRows) {
      update_tile(product, strip(row), right, {row, std::min(kRows, last - row)}, {column, width},
                  depths);
    }
  }
}

}  // namespace

void multiply_panels(const Product& product) {
  const std::size_t panel_rows = std::min(kPanelRows, product.rows + kRows);
  Buffer<double> panel;
  panel.reserve(panel_rows * std::min(kPanelDepth, product.depth));

  for (int t = 0; t < product.depth; t += kPanelDepth) {
    for (int row = 0; row < product.rows; row += kPanelRows) {
      multiply_panel(product, {row, std::min(kPanelRows, product.rows - row)},
                     {t, std::min(kPanelDepth, product.depth - t)}, panel.data());
    }
  }
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(multiply_panels);

void multiply(const Product& product) {
  HWY_DYNAMIC_DISPATCH(multiply_panels)(product);
}

}  // namespace eagl
#endif
