// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "core/solver/dense/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/dense/lasso_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/solver/dense/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

using namespace vectors;

// Solves the lasso of one column. Once the sign of each coefficient is fixed, which chooses an
// orthant, the penalty is linear and the lasso is a linear system in the coefficients that are free
// to move. Conjugate gradients solve that, and the signs are chosen again whenever a coefficient
// reaches zero or the system is solved. Unlike coordinate descent, every step is a
// matrix-vector product that fills the SIMD lanes, and a dominant factor costs one extra step.
// A `Stride` other than 0 is the lasso's, and lets the compiler keep the vectors in registers.
template <class Real, int Stride>
class OrthantSearch {
 public:
  HWY_INLINE OrthantSearch(const SmallLasso<Real>& lasso, Real* work, Real accuracy)
      : lasso_(lasso),
        slope_(work),
        sign_(slope_ + stride()),
        residual_(sign_ + stride()),
        direction_(residual_ + stride()),
        image_(direction_ + stride()),
        beta_(image_ + stride()),
        goal_(accuracy * accuracy),
        steps_left_(kSpareSteps + kStepsPerVariable * lasso.size) {
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      hn::Store(at(lasso.beta, i), d, beta_ + i);
    }
    refresh_slope();
  }

  // Stepping past zero and projecting back settles many signs at once, but can cycle. So it
  // returns nothing after a few orthants, and the active-set method takes over.
  HWY_INLINE std::optional<SmallFit<Real>> solve_by_projection() {
    for (int round = 0; round < kMostProjections; ++round) {
      const Real norm = choose_orthant(true);
      if (norm <= goal_) {
        return finish(norm);
      }
      if (descend(norm, true) == Stop::indefinite) {
        break;
      }
    }
    return std::nullopt;
  }

  // The active-set method always descends: stop at the first zero, and free no coordinate until the
  // others are at their best.
  SmallFit<Real> solve_by_active_set() {
    for (bool release = true;;) {
      const Real norm = choose_orthant(release);
      if (release && (norm <= goal_ || steps_left_ <= 0)) {
        return finish(norm);
      }
      const Stop stop = norm <= goal_ ? Stop::solved : descend(norm, false);
      if (stop == Stop::indefinite) {
        return finish(std::numeric_limits<Real>::quiet_NaN());
      }
      release = stop == Stop::solved;
    }
  }

 private:
  static constexpr int kMostProjections = 12;

  // Where some sign changes at nearly every step, starting afresh each time would leave only
  // steepest descent. So a patient lasso takes a few more steps, unless the squared residual has
  // fallen to this share already.
  static constexpr int kStepsPastZero = 4;
  static constexpr Real kEnoughFall = 0.1F;

  // Exact arithmetic needs one step for each variable in an orthant. This far larger limit only
  // ends a search that rounding keeps from its goal.
  static constexpr int kSpareSteps = 200;
  static constexpr int kStepsPerVariable = 100;

  using Vector = hn::Vec<Tag<Real>>;
  static constexpr Tag<Real> d{};

  static HWY_INLINE Vector at(const Real* values, int i) { return hn::Load(d, values + i); }
  static HWY_INLINE Real total(Vector v) { return hn::GetLane(hn::SumOfLanes(d, v)); }

  HWY_INLINE int stride() const { return Stride > 0 ? Stride : lasso_.stride; }

  HWY_INLINE SmallFit<Real> finish(Real norm) {
    Vector explained = hn::Zero(d);
    Vector room = hn::Zero(d);
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      const Vector beta = at(beta_, i);
      const Vector slope = at(slope_, i);
      const Vector spare = hn::MulSub(hn::Set(d, kIdleShare), at(lasso_.lambda, i), hn::Abs(slope));
      explained = hn::MulAdd(beta, hn::Sub(at(lasso_.s, i), slope), explained);
      room = hn::Max(room, hn::IfThenElseZero(hn::Eq(beta, hn::Zero(d)), spare));
      hn::Store(beta, d, lasso_.beta + i);
      hn::Store(slope, d, lasso_.work + i);
    }
    return {std::sqrt(norm), total(explained), !hn::AllFalse(d, hn::Gt(room, hn::Zero(d)))};
  }

  enum class Stop { solved, at_zero, indefinite };

  HWY_INLINE Stop descend(Real norm, bool past_zero) {
    const Real enough = std::max(goal_, kEnoughFall * norm);
    for (int spare = past_zero && lasso_.patient ? kStepsPastZero : 0; steps_left_-- > 0;) {
      const Real curvature = multiply_direction();
      if (!(curvature > 0)) {
        return Stop::indefinite;
      }

      const Real free_step = norm / curvature;
      const Real step = past_zero ? free_step : std::min(free_step, room());
      const auto [next_norm, crossed] = advance(step);
      if (step < free_step || (crossed && (next_norm <= enough || spare-- == 0))) {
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

  HWY_INLINE void multiply(const Real* vector) {
    const auto column = [gram = lasso_.gram, step = std::size_t{1} * stride()](int t) {
      return gram + t * step;
    };
    const int count = (lasso_.size + kGramColumns - 1) / kGramColumns * kGramColumns;
    combine_columns(column, vector, count, stride(), image_);
  }

  // slope = s - Gβ
  HWY_INLINE void refresh_slope() {
    multiply(beta_);
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      hn::Store(hn::Sub(at(lasso_.s, i), at(image_, i)), d, slope_ + i);
    }
  }

  // Frees the non-zero coordinates, and with `release` those whose slope exceeds their penalty.
  // Returns the residual's squared norm.
  HWY_INLINE Real choose_orthant(bool release) {
    const Vector bar = hn::Set(d, release ? 0 : std::numeric_limits<Real>::infinity());
    Vector norm = hn::Zero(d);
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      const Vector beta = at(beta_, i);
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
    for (int i = 0; i < stride(); i += kLanes<Real>) {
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
        step = std::min(step, -beta_[i] / direction_[i]);
      }
    }
    return std::max(step * (1 + 4 * std::numeric_limits<Real>::epsilon()), kSmallest);
  }

  // Returns the residual's squared norm, and whether a penalised coordinate changed its sign.
  HWY_INLINE std::pair<Real, bool> advance(Real length) {
    const Vector step = hn::Set(d, length);
    Vector norm = hn::Zero(d);
    Vector lowest = hn::Zero(d);
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      const Vector sign = at(sign_, i);
      const Vector image = at(image_, i);
      const Vector beta = hn::MulAdd(step, at(direction_, i), at(beta_, i));
      const Vector residual = hn::NegMulAdd(step, hn::Mul(hn::Abs(sign), image), at(residual_, i));

      hn::Store(beta, d, beta_ + i);
      hn::Store(hn::NegMulAdd(step, image, at(slope_, i)), d, slope_ + i);
      hn::Store(residual, d, residual_ + i);
      norm = hn::MulAdd(residual, residual, norm);
      lowest = hn::Min(lowest, hn::Mul(hn::Mul(beta, sign), at(lasso_.lambda, i)));
    }
    return {total(norm), !hn::AllFalse(d, hn::Lt(lowest, hn::Zero(d)))};
  }

  HWY_INLINE void turn(Real share) {
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      hn::Store(hn::MulAdd(hn::Set(d, share), at(direction_, i), at(residual_, i)), d,
                direction_ + i);
    }
  }

  HWY_INLINE void project() {
    for (int i = 0; i < stride(); i += kLanes<Real>) {
      const Vector beta = at(beta_, i);
      const Vector side = hn::Mul(hn::Mul(beta, at(sign_, i)), at(lasso_.lambda, i));
      hn::Store(hn::IfThenZeroElse(hn::Lt(side, hn::Zero(d)), beta), d, beta_ + i);
    }
    refresh_slope();
  }

  const SmallLasso<Real> lasso_;
  Real* slope_;
  Real* sign_;  // ±1 where a coordinate is free, else 0
  Real* residual_;
  Real* direction_;
  Real* image_;  // G times the last vector multiplied
  Real* beta_;
  Real goal_;
  int steps_left_;
};

template <class Real>
HWY_NOINLINE SmallFit<Real> solve_by_active_set(const SmallLasso<Real>& lasso, Real accuracy) {
  return OrthantSearch<Real, 0>(lasso, lasso.work, accuracy).solve_by_active_set();
}

template <class Real, int Stride>
SmallFit<Real> solve(const SmallLasso<Real>& lasso, Real accuracy) {
  alignas(kCacheLine) Real local[6 * Stride + 1];
  const auto fit = OrthantSearch<Real, Stride>(lasso, Stride > 0 ? local : lasso.work, accuracy)
                       .solve_by_projection();
  return fit ? *fit : solve_by_active_set(lasso, accuracy);
}

}  // namespace

SmallFit<float> solve_lasso(const SmallLasso<float>& lasso, float accuracy) {
  switch (lasso.stride) {
    case 16:
      return solve<float, 16>(lasso, accuracy);
    case 32:
      return solve<float, 32>(lasso, accuracy);
    case 48:
      return solve<float, 48>(lasso, accuracy);
    case 64:
      return solve<float, 64>(lasso, accuracy);
    default:
      return solve<float, 0>(lasso, accuracy);
  }
}

SmallFit<double> solve_lasso(const SmallLasso<double>& lasso, double accuracy) {
  return solve<double, 0>(lasso, accuracy);
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
