// What the solver's kernels share. Highway includes this file once for each instruction set.
#if defined(EAGL_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EAGL_VECTORS_INL
#undef EAGL_VECTORS_INL
#else
#define EAGL_VECTORS_INL
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <type_traits>

#include "core/linalg/buffer.hpp"
#include "core/solver/dense/simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE::vectors {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Tag = hn::CappedTag<Real, kCacheLine / sizeof(Real)>;

template <class Real>
constexpr int kLanes = hn::MaxLanes(Tag<Real>());

// `Width` vectors of Σ_t factors[t] × column(t), held in registers, and with `Adds` added to `out`.
// Alternate terms go to separate sums when there are too few vectors to hide the latency of a
// multiply-add.
template <int Width, bool Adds = false, class Real, class Column>
HWY_INLINE void combine_strip(const Column& column, const Real* factors, int count, int row,
                              Real* out) {
  constexpr int kSums = Width == 1 ? 4 : Width <= 4 ? 2 : 1;
  const Tag<Real> d;
  hn::Vec<Tag<Real>> sums[kSums][Width];
  const auto add = [&](int sum, int t) HWY_ATTR {
    const auto factor = hn::Set(d, factors[t]);
    const Real* source = column(t) + row;
#pragma GCC unroll 8
    for (int v = 0; v < Width; ++v) {
      sums[sum][v] = hn::MulAdd(factor, hn::Load(d, source + v * kLanes<Real>), sums[sum][v]);
    }
  };

#pragma GCC unroll 8
  for (int v = 0; v < kSums * Width; ++v) {
    const bool resumes = Adds && v < Width;
    sums[v / Width][v % Width] = resumes ? hn::Load(d, out + row + v * kLanes<Real>) : hn::Zero(d);
  }
  int t = 0;
  for (; t + kSums <= count; t += kSums) {
#pragma GCC unroll 4
    for (int sum = 0; sum < kSums; ++sum) {
      add(sum, t + sum);
    }
  }
  for (; t < count; ++t) {
    add(0, t);
  }

#pragma GCC unroll 8
  for (int v = 0; v < Width; ++v) {
#pragma GCC unroll 4
    for (int sum = 1; sum < kSums; ++sum) {
      sums[0][v] = hn::Add(sums[0][v], sums[sum][v]);
    }
    hn::Store(sums[0][v], d, out + row + v * kLanes<Real>);
  }
}

template <class Real, class Column>
HWY_INLINE void combine_columns(const Column& column, const Real* factors, int count, int length,
                                Real* out) {
  int row = 0;
  for (; row + 8 * kLanes<Real> <= length; row += 8 * kLanes<Real>) {
    combine_strip<8>(column, factors, count, row, out);
  }
  if (row + 4 * kLanes<Real> <= length) {
    combine_strip<4>(column, factors, count, row, out);
    row += 4 * kLanes<Real>;
  }
  if (row + 2 * kLanes<Real> <= length) {
    combine_strip<2>(column, factors, count, row, out);
    row += 2 * kLanes<Real>;
  }
  if (row < length) {
    combine_strip<1>(column, factors, count, row, out);
  }
}

// A square of vectors is transposed by splitting it into its even and its odd entries, once for
// each bit of a lane's number.
template <class Value>
HWY_INLINE void transpose_vectors(const Value* source, std::size_t source_stride, Value* target,
                                  std::size_t target_stride) {
  constexpr int kCount = kLanes<Value>;
  const Tag<Value> d;
  hn::Vec<Tag<Value>> rows[kCount];
#pragma GCC unroll 32
  for (int i = 0; i < kCount; ++i) {
    rows[i] = hn::Load(d, source + i * source_stride);
  }
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 5
  for (int bit = 1; bit < kCount; bit *= 2) {
#pragma GCC unroll 16
    for (int pair = 0; pair < kCount / 2; ++pair) {
      const int i = pair / bit * 2 * bit + pair % bit;
      const auto even = hn::ConcatEven(d, rows[i + bit], rows[i]);
      rows[i + bit] = hn::ConcatOdd(d, rows[i + bit], rows[i]);
      rows[i] = even;
    }
  }
#endif
#pragma GCC unroll 32
  for (int i = 0; i < kCount; ++i) {
    hn::Store(rows[i], d, target + i * target_stride);
  }
}

// Lists in order the rows below `length` where `test`, given a vector's first row, sets the mask.
// A word of bits at a time, so that there are few branches to mispredict.
template <class Real, class Test>
HWY_INLINE int list_rows(int length, const Test& test, int* rows) {
  int count = 0;
  for (int first = 0; first < length; first += 64) {
    std::uint64_t word = 0;
    for (int i = first, last = std::min(first + 64, length); i < last; i += kLanes<Real>) {
      std::uint8_t bits[8] = {};
      hn::StoreMaskBits(Tag<Real>(), test(i), bits);
      std::uint64_t mask = 0;
      for (int byte = 0; 8 * byte < kLanes<Real>; ++byte) {
        mask |= std::uint64_t{bits[byte]} << 8 * byte;
      }
      word |= mask << (i - first);
    }
    for (; word != 0; word &= word - 1) {
      rows[count++] = first + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero64(word));
    }
  }
  return count;
}

}  // namespace eagl::HWY_NAMESPACE::vectors

// The kernels that sweep_kernels.cpp takes from the other files. simd.hpp describes them.
namespace eagl::HWY_NAMESPACE {

void gather_gram(const ChosenColumns<float>& selected, float* gram);
void gather_gram(const ChosenColumns<double>& selected, double* gram);
SmallFit<float> solve_lasso(const SmallLasso<float>& lasso, float accuracy);
SmallFit<double> solve_lasso(const SmallLasso<double>& lasso, double accuracy);
std::remove_pointer_t<decltype(DenseKernels::predict_column)> predict_column;
std::remove_pointer_t<decltype(DenseKernels::find_above)> find_above;
std::remove_pointer_t<decltype(DenseKernels::largest_excess)> largest_excess;

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
