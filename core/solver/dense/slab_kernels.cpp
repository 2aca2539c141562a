// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/solver/dense/slab_kernels.hpp"

#include <algorithm>
#include <cmath>

#include "core/solver/dense/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/dense/slab_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/solver/dense/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

using namespace vectors;

template <class Value>
using Vec = hn::Vec<Tag<Value>>;

// The arithmetic of the two kinds of value. A sum in fixed point may overflow on the way, since it
// wraps around and so still ends right.
HWY_INLINE Vec<float> add_product(Vec<float> sum, Vec<float> factor, Vec<float> value) {
  return hn::MulAdd(factor, value, sum);
}

HWY_INLINE Vec<Fixed> add_product(Vec<Fixed> sum, Vec<Fixed> factor, Vec<Fixed> value) {
  return hn::Add(sum, hn::MulFixedPoint15(factor, value));
}

HWY_INLINE Vec<float> difference(Vec<float> a, Vec<float> b) {
  return hn::Sub(a, b);
}

// The least Fixed has no negative.
HWY_INLINE Vec<Fixed> difference(Vec<Fixed> a, Vec<Fixed> b) {
  return hn::Max(hn::SaturatedSub(a, b), hn::Set(Tag<Fixed>(), -hwy::LimitsMax<Fixed>()));
}

template <class Value>
HWY_INLINE Vec<Value> as_factor(float factor) {
  return hn::Set(Tag<Value>(),
                 static_cast<Value>(std::is_same_v<Value, Fixed> ? factor * kFactorUnit : factor));
}

// `Width` vectors of one combination. Alternate terms go to separate sums when there are too few
// vectors to hide the latency of a multiply-add.
template <int Width, class Value>
HWY_INLINE void combine_vectors(const StripUpdate<Value>& update, TermRange terms, int row,
                                Value* out) {
  constexpr int kSums = Width == 1 ? 4 : Width <= 4 ? 2 : 1;
  const Tag<Value> d;
  Vec<Value> sums[kSums][Width];
#pragma GCC unroll 8
  for (int v = 0; v < kSums * Width; ++v) {
    sums[v / Width][v % Width] = hn::Zero(d);
  }
  for (std::ptrdiff_t t = terms.first; t < terms.first + terms.count; t += TermRange::kRun) {
#pragma GCC unroll 4
    for (int u = 0; u < TermRange::kRun; ++u) {
      const auto factor = hn::Set(d, update.factors[t + u]);
      const Value* source = update.strip + row + update.columns[t + u] * update.stride;
#pragma GCC unroll 8
      for (int v = 0; v < Width; ++v) {
        Vec<Value>& sum = sums[u % kSums][v];
        sum = add_product(sum, factor, hn::Load(d, source + v * kLanes<Value>));
      }
    }
  }
#pragma GCC unroll 8
  for (int v = 0; v < Width; ++v) {
#pragma GCC unroll 4
    for (int sum = 1; sum < kSums; ++sum) {
      sums[0][v] = hn::Add(sums[0][v], sums[sum][v]);
    }
    if constexpr (std::is_same_v<Value, Fixed>) {
      sums[0][v] = hn::ShiftLeftSame(sums[0][v], terms.doublings);
    }
    hn::Store(sums[0][v], d, out + row + v * kLanes<Value>);
  }
}

template <int Lines, class Value>
void update_lines(const StripUpdate<Value> update) {
  constexpr int kHeight = Lines * kLineLength<Value>;
  constexpr int kWidth = std::min(kHeight / kLanes<Value>, 8);
  const Tag<Value> d;
  const auto beyond = as_factor<Value>(update.relaxation - 1);
  alignas(kCacheLine) Value targets[kHeight];
  alignas(kCacheLine) Value steps[kHeight];
  alignas(kCacheLine) Value is_known[kHeight] = {};
  std::copy_n(update.steps, kHeight, steps);

  const KnownEntry<Value>* known = update.known;
  for (int u = 0; u < update.terms.size(); ++u) {
    for (; known->column == u; ++known) {
      targets[known->row] = known->value;
      is_known[known->row] = 1;
    }
    alignas(kCacheLine) Value sums[kHeight];
    for (int row = 0; row < kHeight; row += kWidth * kLanes<Value>) {
      combine_vectors<kWidth>(update, update.terms[u], row, sums);
    }

    Value* column = update.strip + (update.first + u) * update.stride;
#pragma GCC unroll 4
    for (int i = 0; i < kHeight; i += kLanes<Value>) {
      const auto free = hn::Eq(hn::Load(d, is_known + i), hn::Zero(d));
      const auto target = hn::IfThenElse(free, hn::Load(d, sums + i), hn::Load(d, targets + i));
      const auto step = difference(target, hn::Load(d, column + i));
      auto moved = add_product(target, beyond, hn::IfThenElseZero(free, step));
      if constexpr (std::is_same_v<Value, float>) {
        const auto negligible = hn::Lt(hn::Abs(moved), hn::Set(d, kNegligibleEntry<float>));
        moved = hn::IfThenZeroElse(negligible, moved);
      }
      hn::Store(moved, d, column + i);
      hn::Store(hn::Max(hn::Load(d, steps + i), hn::Abs(step)), d, steps + i);
      hn::Store(hn::Zero(d), d, is_known + i);
    }
  }
  std::copy_n(steps, kHeight, update.steps);
}

template <class Value>
void update_strip(const StripUpdate<Value>& update) {
  static_assert(kMostLines == 4);
  update.lines == 4   ? update_lines<4>(update)
  : update.lines == 2 ? update_lines<2>(update)
                      : update_lines<1>(update);
}

template <class Value>
void transpose(const Value* source, std::size_t source_stride, Value* target,
               std::size_t target_stride) {
  for (int i = 0; i < kLineLength<Value>; i += kLanes<Value>) {
    for (int j = 0; j < kLineLength<Value>; j += kLanes<Value>) {
      transpose_vectors(source + j * source_stride + i, source_stride,
                        target + i * target_stride + j, target_stride);
    }
  }
}

HWY_INLINE Vec<float> load_as_floats(const float* values) {
  return hn::Load(Tag<float>(), values);
}

HWY_INLINE Vec<float> load_as_floats(const Fixed* values) {
  const Tag<float> d;
  const auto stored = hn::Load(hn::Rebind<Fixed, Tag<float>>(), values);
  return hn::Mul(hn::ConvertTo(d, hn::PromoteTo(hn::RebindToSigned<Tag<float>>(), stored)),
                 hn::Set(d, 1 / kUnit<Fixed>));
}

template <class Value>
void expand(const Value* half, int size, float* gram) {
  const Tag<float> d;
  const std::size_t stride = padded<float>(size);
  for (int first = 0; first < size; first += kGramTile) {
    for (int b = first; b < first + kGramTile; ++b, half += first + kGramTile) {
      float* column = gram + b * stride;
      if (b >= size) {
        std::fill_n(column, stride, 0.0F);
        continue;
      }
      for (int a = 0; a < first; a += kLanes<float>) {
        hn::Store(load_as_floats(half + a), d, column + a);
      }
      for (int a = first; a < first + kGramTile; a += kLanes<float>) {
        const auto inside = hn::FirstN(d, std::max(size - a, 0));
        hn::Store(hn::IfThenElseZero(inside, load_as_floats(half + a)), d, column + a);
      }
    }
    for (int top = 0; top < first; top += kGramTile) {
      transpose(gram + first * stride + top, stride, gram + top * stride + first, stride);
    }
  }
}

template <class Value>
int find_near_limit(const Value* w, const Value* s, const Value* limit, int length, int* rows) {
  const Tag<Value> d;
  const auto near = [&](int i) HWY_ATTR {
    const auto under = hn::Set(d, std::is_same_v<Value, Fixed> ? -1 : 0);
    return hn::Gt(hn::Abs(difference(hn::Load(d, w + i), hn::Load(d, s + i))),
                  add_product(under, as_factor<Value>(kIdleShare), hn::Load(d, limit + i)));
  };
  return list_rows<Value>(length, near, rows);
}

void predict(const Fixed* old, float stretch, const Fixed* s, const Fixed* limit, int length,
             Fixed* older) {
  const Tag<Fixed> d;
  const auto half_stretch = as_factor<Fixed>(stretch / 2);
  for (int i = 0; i < length; i += kLanes<Fixed>) {
    const auto last = hn::Load(d, old + i);
    const auto step = hn::SaturatedSub(last, hn::Load(d, older + i));
    const auto guess =
        hn::SaturatedAdd(last, hn::MulFixedPoint15(hn::SaturatedAdd(step, step), half_stretch));
    const auto centre = hn::Load(d, s + i);
    const auto room = hn::Load(d, limit + i);
    const auto raised = hn::Max(guess, hn::SaturatedSub(centre, room));
    hn::Store(hn::Min(raised, hn::SaturatedAdd(centre, room)), d, older + i);
  }
}

template <class Value>
constexpr SlabKernels<Value> kSlabKernels = {update_strip<Value>, transpose<Value>, expand<Value>,
                                             find_near_limit<Value>};

}  // namespace

const AllSlabKernels* target_slab_kernels() {
  static const AllSlabKernels kernels = {kSlabKernels<float>, kSlabKernels<Fixed>, predict};
  return &kernels;
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(target_slab_kernels);

const AllSlabKernels& all_slab_kernels() {
  return *HWY_DYNAMIC_DISPATCH(target_slab_kernels)();
}

}  // namespace eagl
#endif
