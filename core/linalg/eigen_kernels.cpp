// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/linalg/eigen_kernels.hpp"

#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/eigen_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
constexpr std::ptrdiff_t kLanes = hn::MaxLanes(Tag());

// Three operands of this many vectors each, and three scalars, fit in 16 registers.
constexpr int kHeight = 4;
constexpr std::ptrdiff_t kRows = kHeight * kLanes;

void update_and_multiply(const double* v, const double* w, const double* u, int row, int columns,
                         double* HWY_RESTRICT strip, double* y) {
  const Tag d;
  hn::Vec<Tag> own_v[kHeight];
  hn::Vec<Tag> own_w[kHeight];
  hn::Vec<Tag> sums[kHeight];
#pragma GCC unroll 4
  for (int h = 0; h < kHeight; ++h) {
    own_v[h] = hn::LoadU(d, v + row + h * kLanes);
    own_w[h] = hn::LoadU(d, w + row + h * kLanes);
    sums[h] = hn::Zero(d);
  }

  for (int c = 0; c < columns; ++c, strip += kRows) {
#pragma GCC unroll 4
    for (int h = 0; h < kHeight; ++h) {
      auto entries = hn::NegMulAdd(own_v[h], hn::Set(d, w[c]), hn::Load(d, strip + h * kLanes));
      entries = hn::NegMulAdd(own_w[h], hn::Set(d, v[c]), entries);
      hn::Store(entries, d, strip + h * kLanes);
      sums[h] = hn::MulAdd(entries, hn::Set(d, u[c]), sums[h]);
    }
  }

#pragma GCC unroll 4
  for (int h = 0; h < kHeight; ++h) {
    hn::StoreU(sums[h], d, y + row + h * kLanes);
  }
}

void reflect(const double* u, int columns, double* HWY_RESTRICT strip) {
  const Tag d;
  hn::Vec<Tag> sums[kHeight];
#pragma GCC unroll 4
  for (auto& sum : sums) {
    sum = hn::Zero(d);
  }
  for (int c = 0; c < columns; ++c) {
#pragma GCC unroll 4
    for (int h = 0; h < kHeight; ++h) {
      sums[h] = hn::MulAdd(hn::Load(d, strip + c * kRows + h * kLanes), hn::Set(d, u[c]), sums[h]);
    }
  }

  // Backwards, to start with the columns that are still in the cache.
  for (int c = columns - 1; c >= 0; --c) {
#pragma GCC unroll 4
    for (int h = 0; h < kHeight; ++h) {
      double* place = strip + c * kRows + h * kLanes;
      hn::Store(hn::NegMulAdd(sums[h], hn::Set(d, u[c]), hn::Load(d, place)), d, place);
    }
  }
}

void rotate(const PlaneRotation* rotations, int first, int last, double* HWY_RESTRICT strip) {
  const Tag d;
  hn::Vec<Tag> x[kHeight];
#pragma GCC unroll 4
  for (int h = 0; h < kHeight; ++h) {
    x[h] = hn::Load(d, strip + last * kRows + h * kLanes);
  }

  for (int c = last; c > first; --c, ++rotations) {
    const auto cosine = hn::Set(d, rotations->cosine);
    const auto sine = hn::Set(d, rotations->sine);
#pragma GCC unroll 4
    for (int h = 0; h < kHeight; ++h) {
      double* place = strip + c * kRows + h * kLanes;
      const auto y = hn::Load(d, place - kRows);
      hn::Store(hn::MulAdd(cosine, x[h], hn::Mul(sine, y)), d, place);
      x[h] = hn::NegMulAdd(sine, x[h], hn::Mul(cosine, y));
    }
  }

#pragma GCC unroll 4
  for (int h = 0; h < kHeight; ++h) {
    hn::Store(x[h], d, strip + first * kRows + h * kLanes);
  }
}

}  // namespace

EigenKernels all_eigen_kernels() {
  return {kRows, update_and_multiply, reflect, rotate};
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(all_eigen_kernels);

EigenKernels eigen_kernels() {
  return HWY_DYNAMIC_DISPATCH(all_eigen_kernels)();
}

}  // namespace eagl
#endif
