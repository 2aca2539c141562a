// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/solver/buffer.hpp"
#include "core/solver/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/sweep_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Tag = hn::CappedTag<Real, kCacheLine / sizeof(Real)>;

template <class Real>
constexpr int kLanes = hn::MaxLanes(Tag<Real>());

// `Width` vectors of Σ_t factors[t] × column(t), held in registers. Alternate terms go to separate
// sums when there are too few vectors to hide the latency of a multiply-add.
template <int Width, class Real, class Column>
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
    sums[v / Width][v % Width] = hn::Zero(d);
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

template <class Real>
void combine(const Real* matrix, const std::size_t* offsets, const Real* factors, int count,
             int length, Real* out) {
  combine_columns([=](int t) { return matrix + offsets[t]; }, factors, count, length, out);
}

template <class Real>
int find_violations(const Real* w, const Real* s, const Real* limit, int length, int* rows) {
  const Tag<Real> d;
  int count = 0;
  for (int i = 0; i < length; i += kLanes<Real>) {
    const auto gap = hn::Abs(hn::Sub(hn::Load(d, w + i), hn::Load(d, s + i)));
    const auto over = hn::Gt(gap, hn::Load(d, limit + i));
    if (HWY_UNLIKELY(!hn::AllFalse(d, over))) {
      std::uint8_t bits[8] = {};
      hn::StoreMaskBits(d, over, bits);
      for (unsigned rest = bits[0] | bits[1] << 8; rest != 0; rest &= rest - 1) {
        rows[count++] = i + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero32(rest));
      }
    }
  }
  return count;
}

template <class Real>
Real move_column(const Real* target, Real relaxation, int length, Real* column) {
  const Tag<Real> d;
  // Covariances decay along a chain, and would reach the subnormal numbers that slow some CPUs.
  const auto negligible = hn::Set(d, sizeof(Real) == 4 ? 1e-15 : 1e-100);
  auto largest = hn::Zero(d);
  for (int i = 0; i < length; i += kLanes<Real>) {
    const auto old = hn::Load(d, column + i);
    const auto step = hn::Sub(hn::Load(d, target + i), old);
    const auto moved = hn::MulAdd(hn::Set(d, relaxation), step, old);
    largest = hn::Max(largest, hn::Abs(step));
    hn::Store(hn::IfThenZeroElse(hn::Lt(hn::Abs(moved), negligible), moved), d, column + i);
  }
  return hn::GetLane(hn::MaxOfLanes(d, largest));
}

// Conjugate gradients on one orthant at a time. Unlike coordinate descent, every step is a
// matrix-vector product that fills the SIMD lanes, and a dominant factor costs one extra step.
template <class Real>
class OrthantSearch {
 public:
  explicit OrthantSearch(const SmallLasso<Real>& lasso)
      : lasso_(lasso),
        slope_(lasso.work),
        sign_(slope_ + lasso.stride),
        residual_(sign_ + lasso.stride),
        direction_(residual_ + lasso.stride),
        image_(direction_ + lasso.stride),
        start_(image_ + lasso.stride) {}

  Real solve(Real accuracy) {
    goal_ = accuracy * accuracy;
    steps_left_ = 200 + 100 * lasso_.size;
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      hn::Store(at(lasso_.beta, i), d, start_ + i);
    }
    refresh_slope();

    // Stepping past zero and projecting back settles many signs at once, but can cycle.
    for (int round = 0; round < 12; ++round) {
      const Real norm = choose_orthant(true);
      if (norm <= goal_) {
        return std::sqrt(norm);
      }
      if (descend(norm, true) == Stop::indefinite) {
        break;
      }
    }

    // The active-set method always descends: stop at the first zero, and free no coordinate until
    // the others are at their best.
    std::copy_n(start_, lasso_.stride, lasso_.beta);
    refresh_slope();
    for (bool release = true;;) {
      const Real norm = choose_orthant(release);
      if (release && (norm <= goal_ || steps_left_ <= 0)) {
        return std::sqrt(norm);
      }
      const Stop stop = norm <= goal_ ? Stop::solved : descend(norm, false);
      if (stop == Stop::indefinite) {
        return std::numeric_limits<Real>::quiet_NaN();
      }
      release = stop == Stop::solved;
    }
  }

 private:
  using Vector = hn::Vec<Tag<Real>>;
  static constexpr Tag<Real> d{};

  static HWY_INLINE Vector at(const Real* values, int i) { return hn::Load(d, values + i); }
  static HWY_INLINE Real total(Vector v) { return hn::GetLane(hn::SumOfLanes(d, v)); }

  enum class Stop { solved, at_zero, indefinite };

  HWY_INLINE Stop descend(Real norm, bool bold) {
    while (steps_left_-- > 0) {
      const Real curvature = multiply_direction();
      if (!(curvature > 0)) {
        return Stop::indefinite;
      }

      const Real free_step = norm / curvature;
      const Real step = bold ? free_step : std::min(free_step, room());
      const auto [next_norm, crossed] = advance(step);
      if (crossed || step < free_step) {
        project();
        return Stop::at_zero;
      }
      if (next_norm <= goal_) {
        break;
      }
      turn(next_norm / norm);
      norm = next_norm;
    }
    return Stop::solved;
  }

  void multiply(const Real* vector) {
    const Real* gram = lasso_.gram;
    const std::size_t stride = lasso_.stride;
    combine_columns([=](int t) { return gram + t * stride; }, vector, lasso_.size, lasso_.stride,
                    image_);
  }

  // slope = s - Gβ
  HWY_INLINE void refresh_slope() {
    multiply(lasso_.beta);
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      hn::Store(hn::Sub(at(lasso_.s, i), at(image_, i)), d, slope_ + i);
    }
  }

  // Frees the non-zero coordinates, and with `release` those that want to be. Returns the
  // residual's squared norm.
  HWY_INLINE Real choose_orthant(bool release) {
    const Vector bar = hn::Set(d, release ? 0 : std::numeric_limits<Real>::infinity());
    Vector norm = hn::Zero(d);
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      const Vector beta = at(lasso_.beta, i);
      const Vector slope = at(slope_, i);
      const Vector lambda = at(lasso_.lambda, i);
      const auto zero = hn::Eq(beta, hn::Zero(d));
      const auto held = hn::And(zero, hn::Le(hn::Abs(slope), hn::Add(lambda, bar)));
      const Vector sign = hn::CopySign(hn::Set(d, 1), hn::IfThenElse(zero, slope, beta));
      const Vector residual = hn::IfThenZeroElse(held, hn::NegMulAdd(sign, lambda, slope));

      hn::Store(hn::IfThenZeroElse(held, sign), d, sign_ + i);
      hn::Store(residual, d, residual_ + i);
      hn::Store(residual, d, direction_ + i);
      norm = hn::MulAdd(residual, residual, norm);
    }
    return total(norm);
  }

  HWY_INLINE Real multiply_direction() {
    multiply(direction_);
    Vector curvature = hn::Zero(d);
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      curvature = hn::MulAdd(at(direction_, i), at(image_, i), curvature);
    }
    return total(curvature);
  }

  // The step that takes the first coordinate just past zero.
  Real room() const {
    constexpr Real kSmallest = std::numeric_limits<Real>::epsilon();
    Real step = std::numeric_limits<Real>::infinity();
    for (int i = 0; i < lasso_.size; ++i) {
      if (direction_[i] * sign_[i] < 0 && lasso_.lambda[i] > 0) {
        step = std::min(step, -lasso_.beta[i] / direction_[i]);
      }
    }
    return std::max(step * (1 + 4 * std::numeric_limits<Real>::epsilon()), kSmallest);
  }

  // Returns the residual's squared norm, and whether a penalised coordinate changed its sign.
  HWY_INLINE std::pair<Real, bool> advance(Real length) {
    const Vector step = hn::Set(d, length);
    Vector norm = hn::Zero(d);
    Vector lowest = hn::Zero(d);
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      const Vector sign = at(sign_, i);
      const Vector image = at(image_, i);
      const Vector beta = hn::MulAdd(step, at(direction_, i), at(lasso_.beta, i));
      const Vector residual = hn::NegMulAdd(step, hn::Mul(hn::Abs(sign), image), at(residual_, i));

      hn::Store(beta, d, lasso_.beta + i);
      hn::Store(hn::NegMulAdd(step, image, at(slope_, i)), d, slope_ + i);
      hn::Store(residual, d, residual_ + i);
      norm = hn::MulAdd(residual, residual, norm);
      lowest = hn::Min(lowest, hn::Mul(hn::Mul(beta, sign), at(lasso_.lambda, i)));
    }
    return {total(norm), !hn::AllFalse(d, hn::Lt(lowest, hn::Zero(d)))};
  }

  HWY_INLINE void turn(Real share) {
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      hn::Store(hn::MulAdd(hn::Set(d, share), at(direction_, i), at(residual_, i)), d,
                direction_ + i);
    }
  }

  HWY_INLINE void project() {
    for (int i = 0; i < lasso_.stride; i += kLanes<Real>) {
      const Vector beta = at(lasso_.beta, i);
      const Vector side = hn::Mul(hn::Mul(beta, at(sign_, i)), at(lasso_.lambda, i));
      hn::Store(hn::IfThenZeroElse(hn::Lt(side, hn::Zero(d)), beta), d, lasso_.beta + i);
    }
    refresh_slope();
  }

  const SmallLasso<Real> lasso_;
  Real* slope_;
  Real* sign_;  // ±1 where a coordinate is free, else 0
  Real* residual_;
  Real* direction_;
  Real* image_;  // G times the last vector multiplied
  Real* start_;
  Real goal_ = 0;
  int steps_left_ = 0;
};

template <class Real>
Real solve_lasso(const SmallLasso<Real>& lasso, Real accuracy) {
  return OrthantSearch<Real>(lasso).solve(accuracy);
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
SweepKernels<Real> all_kernels() {
  return {solve_lasso<Real>, combine<Real>, find_violations<Real>, move_column<Real>,
          scale_column<Real>};
}

}  // namespace

SweepKernels<float> float_kernels() {
  return all_kernels<float>();
}

SweepKernels<double> double_kernels() {
  return all_kernels<double>();
}

const char* target_name() {
  return hwy::TargetName(HWY_TARGET);
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(float_kernels);
HWY_EXPORT(double_kernels);
HWY_EXPORT(target_name);

template <>
SweepKernels<float> sweep_kernels() {
  return HWY_DYNAMIC_DISPATCH(float_kernels)();
}

template <>
SweepKernels<double> sweep_kernels() {
  return HWY_DYNAMIC_DISPATCH(double_kernels)();
}

const char* simd_target() {
  return HWY_DYNAMIC_DISPATCH(target_name)();
}

}  // namespace eagl
#endif
