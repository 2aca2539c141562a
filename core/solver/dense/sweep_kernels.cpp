// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>

#include "core/solver/dense/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/dense/sweep_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/solver/dense/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

using namespace vectors;

// A matrix with columns of this many bytes outgrows a core's share of the last cache.
constexpr std::size_t kLongColumn = 6000;

// Strips of narrow vectors are too short for the prefetcher, which can follow only a few columns.
// So each pass takes that many to their end. The order of the sums is that of combine_columns().
template <class Real>
void combine_in_passes(ChosenColumns<Real> selected, const Real* factors, int length, Real* out) {
  constexpr int kColumns = 8;
  constexpr int kStrip = 8 * kLanes<Real>;
  const int whole = length / kStrip * kStrip;
  std::fill_n(out, whole, 0);
  for (int first = 0; first < selected.count; first += kColumns) {
    const ChosenColumns<Real> some{selected.matrix, selected.stride, selected.columns + first,
                                   std::min(kColumns, selected.count - first)};
    for (int row = 0; row < whole; row += kStrip) {
      combine_strip<8, true>(some, factors + first, some.count, row, out);
    }
  }
  selected.matrix += whole;
  combine_columns(selected, factors, selected.count, length - whole, out + whole);
}

template <class Real>
void combine(const ChosenColumns<Real>& selected, const Real* factors, int length, Real* out) {
  if (kLanes<Real> * sizeof(Real) < kCacheLine && length * sizeof(Real) >= kLongColumn) {
    combine_in_passes(selected, factors, length, out);
  } else {
    combine_columns(ChosenColumns<Real>(selected), factors, selected.count, length, out);
  }
}

template <class Real>
int find_violations(const Real* w, const Real* s, const Real* limit, int length, int* rows) {
  const Tag<Real> d;
  const auto over = [&](int i) HWY_ATTR {
    return hn::Gt(hn::Abs(hn::Sub(hn::Load(d, w + i), hn::Load(d, s + i))), hn::Load(d, limit + i));
  };
  return list_rows<Real>(length, over, rows);
}

template <class Real>
Real move_column(const Real* target, const Real* limit, Real relaxation, int length, Real* column,
                 Real* errors) {
  const Tag<Real> d;
  const auto negligible = hn::Set(d, kNegligibleEntry<Real>);
  const auto finite = hn::Set(d, hwy::HighestValue<Real>());
  auto largest = hn::Zero(d);
  for (int i = 0; i < length; i += kLanes<Real>) {
    const auto best = hn::Load(d, target + i);
    const auto step = hn::Sub(best, hn::Load(d, column + i));
    const auto beyond = hn::IfThenZeroElse(hn::Gt(hn::Load(d, limit + i), finite), step);
    const auto moved = hn::MulAdd(hn::Set(d, relaxation - 1), beyond, best);
    hn::Store(hn::IfThenZeroElse(hn::Lt(hn::Abs(moved), negligible), moved), d, column + i);
    largest = hn::Max(largest, hn::Abs(step));
    if (errors != nullptr) {
      hn::Store(hn::Max(hn::Load(d, errors + i), hn::Abs(step)), d, errors + i);
    }
  }
  return hn::GetLane(hn::MaxOfLanes(d, largest));
}

template <class Real>
void scale_column(const double* values, const double* scales, double own, double low, double high,
                  int count, Real* out) {
  const hn::CappedTag<double, 8> d;
  constexpr int kStep = hn::MaxLanes(d);
  const hn::Rebind<Real, decltype(d)> narrow;
  int i = 0;
  for (; i + kStep <= count; i += kStep) {
    const auto scale = hn::Mul(hn::LoadU(d, scales + i), hn::Set(d, own));
    const auto scaled = hn::Mul(hn::LoadU(d, values + i), scale);
    const auto clamped = hn::Min(hn::Max(scaled, hn::Set(d, low)), hn::Set(d, high));
    if constexpr (sizeof(Real) == sizeof(double)) {
      hn::StoreU(clamped, d, out + i);
    } else {
      hn::StoreU(hn::DemoteTo(narrow, clamped), narrow, out + i);
    }
  }
  for (; i < count; ++i) {
    out[i] = static_cast<Real>(std::clamp(values[i] * (scales[i] * own), low, high));
  }
}

template <class Real>
constexpr SweepKernels<Real> kSweepKernels = {combine<Real>,     find_violations<Real>,
                                              move_column<Real>, scale_column<Real>,
                                              gather_gram,       solve_lasso};

}  // namespace

const DenseKernels* target_kernels() {
  static const DenseKernels kernels = {hwy::TargetName(HWY_TARGET),
                                       {kSweepKernels<float>, kSweepKernels<double>},
                                       predict_column,
                                       find_above,
                                       largest_excess};
  return &kernels;
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(target_kernels);

const DenseKernels& dense_kernels() {
  return *HWY_DYNAMIC_DISPATCH(target_kernels)();
}

}  // namespace eagl
#endif
