// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/solver/screen_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/screen_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::int32_t, kScreenPanel>;
constexpr int kLanes = hn::MaxLanes(Tag());

// A tile is two vectors high.
constexpr int kColumns = kLanes == 16 ? 8 : 4;
constexpr std::ptrdiff_t kStep = std::ptrdiff_t{2} * kScreenPanel;

const std::int16_t* start_of(const RoundedColumns& columns, int variable) {
  return columns.values + variable / kScreenPanel * kStep * columns.depth +
         std::ptrdiff_t{2} * (variable % kScreenPanel);
}

// products[c × 2 kLanes + i] is that of variable row + i with column c of `right`, which holds the
// columns' pairs of values in turn.
HWY_NOINLINE void multiply_tile(const RoundedColumns& columns, int row, const std::int32_t* right,
                                std::int32_t* products) {
#if HWY_TARGET == HWY_SCALAR
  std::fill_n(products, 2 * kColumns, 0);
  for (int t = 0; t < columns.depth; ++t, right += kColumns) {
    for (int at = 0; at < 2 * kColumns; ++at) {
      const std::int16_t* left = start_of(columns, row + at % 2) + t * kStep;
      std::int16_t pair[2];
      std::memcpy(pair, right + at / 2, sizeof pair);
      products[at] += left[0] * pair[0] + left[1] * pair[1];
    }
  }
#else
  const Tag d;
  const hn::Repartition<std::int16_t, Tag> halves;
  const std::int16_t* left[2] = {start_of(columns, row), start_of(columns, row + kLanes)};
  hn::Vec<Tag> sums[2 * kColumns];
  hn::Vec<Tag> others[2 * kColumns];  // x86 leaves these at zero
#pragma GCC unroll 16
  for (int at = 0; at < 2 * kColumns; ++at) {
    sums[at] = others[at] = hn::Zero(d);
  }
  for (std::ptrdiff_t t = 0, depth = columns.depth; t < depth; ++t, right += kColumns) {
    const auto upper = hn::Load(halves, left[0] + t * kStep);
    const auto lower = hn::Load(halves, left[1] + t * kStep);
#pragma GCC unroll 8
    for (int at = 0; at < 2 * kColumns; at += 2) {
      const auto pair = hn::BitCast(halves, hn::Set(d, right[at / 2]));
      sums[at] = hn::ReorderWidenMulAccumulate(d, upper, pair, sums[at], others[at]);
      sums[at + 1] = hn::ReorderWidenMulAccumulate(d, lower, pair, sums[at + 1], others[at + 1]);
    }
  }
#pragma GCC unroll 16
  for (std::ptrdiff_t at = 0; at < std::ptrdiff_t{2} * kColumns; ++at) {
    hn::Store(hn::RearrangeToOddPlusEven(sums[at], others[at]), d, products + at * kLanes);
  }
#endif
}

HWY_INLINE bool any_over(const std::int32_t* products, const float* row_weights,
                         const float* column_weights, float slack, float level) {
  const hn::Rebind<float, Tag> d;
  auto largest = hn::Zero(d);
  for (std::ptrdiff_t at = 0; at < std::ptrdiff_t{2} * kColumns; ++at) {
    const auto size = hn::Abs(hn::ConvertTo(d, hn::Load(Tag(), products + at * kLanes)));
    const auto weight =
        hn::Mul(hn::Load(d, row_weights + at % 2 * kLanes), hn::Set(d, column_weights[at / 2]));
    largest = hn::Max(largest, hn::Mul(hn::Add(size, hn::Set(d, slack)), weight));
  }
  return !hn::AllFalse(d, hn::Gt(largest, hn::Set(d, level)));
}

}  // namespace

void screen_tiles(const RoundedColumns& columns, int first, int last, float slack, float level,
                  const std::function<void(int, int)>& found) {
  const std::size_t depth = columns.depth;
  std::vector<std::int32_t> right(depth * (last - first));
  for (int j = 0; j < last - first; ++j) {
    for (std::size_t t = 0; t < depth; ++t) {
      std::memcpy(&right[(j / kColumns * depth + t) * kColumns + j % kColumns],
                  start_of(columns, first + j) + t * kStep, sizeof(std::int32_t));
    }
  }

  HWY_ALIGN std::int32_t products[2 * kLanes * kColumns];
  for (int row = 0; row < last; row += 2 * kLanes) {
    for (int column = std::max(first, row / kColumns * kColumns); column < last;
         column += kColumns) {
      multiply_tile(columns, row, &right[(column - first) * depth], products);
      if (!any_over(products, columns.weights + row, columns.weights + column, slack, level)) {
        continue;
      }
      for (int at = 0; at < 2 * kLanes * kColumns; ++at) {
        const int i = row + at % (2 * kLanes);
        const int j = column + at / (2 * kLanes);
        const float size = std::abs(static_cast<float>(products[at]));
        if ((size + slack) * (columns.weights[i] * columns.weights[j]) > level && i < j) {
          found(i, j);
        }
      }
    }
  }
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(screen_tiles);

void screen_strip(const RoundedColumns& columns, int first, int last, float slack, float level,
                  const std::function<void(int, int)>& found) {
  HWY_DYNAMIC_DISPATCH(screen_tiles)(columns, first, last, slack, level, found);
}

}  // namespace eagl
#endif
