// The proximal operators of the joint penalties, with a pair of variables in each SIMD lane. Each
// replaces K vectors v by the x that minimises ‖x - v‖² / 2 + P(x). For the fused and chain
// penalties that is the solution without λ₁, soft-thresholded (Friedman and others 2007). Entries
// that are fused come out exactly equal. Highway includes this file once for each instruction set.
#if defined(EAGL_SHRINK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EAGL_SHRINK_INL
#undef EAGL_SHRINK_INL
#else
#define EAGL_SHRINK_INL
#endif

#include "core/solver/dense/vectors-inl.hpp"
#include "core/solver/joint/joint_kernels.hpp"
#include "core/solver/joint/long_chain.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {

// A `Count` other than 0 is K, and lets the compiler unroll the loops and keep all in registers.
template <class Real, int Count>
class Shrinker {
 public:
  using Vector = vectors::hn::Vec<vectors::Tag<Real>>;

  // `reciprocals[k]` is 1 / (k + 1), and `work` has room for kShrinkVectors × K vectors.
  HWY_INLINE Shrinker(Coupling coupling, int count, const Real* reciprocals, Real* work)
      : coupling_(coupling), count_(count), reciprocals_(reciprocals), work_(work) {}

  HWY_INLINE int count() const { return Count > 0 ? Count : count_; }
  HWY_INLINE Vector value(int k) const { return get(kValues, k); }
  HWY_INLINE void set_value(int k, Vector value) { put(kValues, k, value); }

  HWY_INLINE void shrink(Vector lasso, Vector joint) {
    if (count() > 1 && coupling_ == Coupling::chain) {
      fuse_neighbours(count() < kLongChain ? joint : clear_zero_lanes(lasso, joint));
    } else if (count() > 1 && coupling_ == Coupling::fused) {
      fuse_all(joint);
    }
    Vector squares = Zero(d);
    for (int k = 0; k < count(); ++k) {
      const Vector left = Sub(value(k), between(value(k), Neg(lasso), lasso));
      squares = MulAdd(left, left, squares);
      set_value(k, left);
    }
    if (coupling_ == Coupling::group) {
      const Vector norm = Sqrt(squares);
      const Vector kept = IfThenElseZero(Gt(norm, joint), Div(Sub(norm, joint), norm));
      for (int k = 0; k < count(); ++k) {
        set_value(k, Mul(kept, value(k)));
      }
    }
  }

 private:
  static constexpr vectors::Tag<Real> d{};
  static constexpr int kLongChain = 12;
  enum Part { kValues, kFirst, kSecond };

  static HWY_INLINE Vector between(Vector value, Vector low, Vector high) {
    return Min(Max(value, low), high);
  }

  HWY_INLINE Vector get(Part part, int k) const {
    if constexpr (Count > 0) {
      return held_[part][k];
    }
    return Load(d, work_ + (part * count_ + k) * vectors::kLanes<Real>);
  }

  HWY_INLINE void put(Part part, int k, Vector value) {
    if constexpr (Count > 0) {
      held_[part][k] = value;
    } else {
      Store(value, d, work_ + (part * count_ + k) * vectors::kLanes<Real>);
    }
  }

  // The x at which the derivative of the best cost of the entries 0 to k, as a function of the last
  // of them, is `slope`. If the entries from i to k are fused, x is their mean moved by
  // (slope ± λ₂) / (k - i + 1). Each longer run narrows the range, until only one value is left.
  HWY_INLINE Vector root_of_chain(int k, Vector slope, Vector joint) {
    constexpr int kRunsPerCheck = 4;
    Vector sum = slope;
    Vector low = Set(d, hwy::LowestValue<Real>());
    Vector high = Set(d, hwy::HighestValue<Real>());
    for (int i = k; i > 0; --i) {
      sum = Add(sum, value(i));
      const Vector share = Set(d, reciprocals_[k - i]);
      const Vector next_low = between(Mul(Sub(sum, joint), share), low, high);
      high = between(Mul(Add(sum, joint), share), low, high);
      low = next_low;
      if (Count == 0 && (k - i + 1) % kRunsPerCheck == 0 && AllTrue(d, Eq(low, high))) {
        runs_ += k - i;
        return low;
      }
    }
    runs_ += k;
    return between(Mul(Add(sum, value(0)), Set(d, reciprocals_[k])), low, high);
  }

  // Most pairs end as zero in every network. That is so if each link can pass on, within ±λ₂, what
  // λ₁ leaves of the values before it, with nothing left at the end. Returns λ₂ for the other
  // lanes.
  HWY_INLINE Vector clear_zero_lanes(Vector lasso, Vector joint) {
    Vector low = Zero(d);
    Vector high = Zero(d);
    Vector excess = Zero(d);
    for (int k = 0; k < count(); ++k) {
      const Vector link = k + 1 < count() ? joint : Zero(d);
      low = Max(Add(low, Sub(value(k), lasso)), Neg(link));
      high = Min(Add(high, Add(value(k), lasso)), link);
      excess = Max(excess, Sub(low, high));
    }
    const auto is_zero = Eq(excess, Zero(d));
    for (int k = 0; k < count(); ++k) {
      set_value(k, IfThenZeroElse(is_zero, value(k)));
    }
    return IfThenZeroElse(is_zero, joint);
  }

  void fuse_lane_by_lane(Vector joint) {
    constexpr int kLanes = vectors::kLanes<Real>;
    HWY_ALIGN Real links[kLanes];
    Store(joint, d, links);
    for (int lane = 0; lane < kLanes; ++lane) {
      if (links[lane] > 0) {
        fuse_long_chain(work_ + lane, kLanes, count(), links[lane], work_ + count() * kLanes);
      }
    }
  }

  // Dynamic programming (Johnson 2013): each entry is as near to the next as its range allows. This
  // way takes K times the length of the fused runs, so very long ones go to the scalar algorithm.
  HWY_INLINE void fuse_neighbours(Vector joint) {
    constexpr int kMostRunsPerLane = 6;  // for each entry
    const auto lanes = static_cast<int>(CountTrue(d, Gt(joint, Zero(d))));
    runs_ = 0;
    for (int k = 0; k + 1 < count(); ++k) {
      if (Count == 0 && runs_ >= kMostRunsPerLane * lanes * std::max(k, kLongChain)) {
        return fuse_lane_by_lane(joint);
      }
      put(kFirst, k, root_of_chain(k, Neg(joint), joint));
      put(kSecond, k, root_of_chain(k, joint, joint));
    }
    Vector next = root_of_chain(count() - 1, Zero(d), joint);
    set_value(count() - 1, next);
    for (int k = count() - 2; k >= 0; --k) {
      next = between(next, get(kFirst, k), get(kSecond, k));
      set_value(k, next);
    }
  }

  // The solution keeps the order of the values, and in that order the penalty is linear. What is
  // left is an isotonic regression, whose value at i is the largest over a ≤ i of the least over
  // b ≥ i of the mean from a to b.
  HWY_INLINE void fuse_all(Vector joint) {
    for (int k = 0; k < count(); ++k) {
      Vector rising = value(k);
      for (int i = 0; i < k; ++i) {
        const Vector other = get(kFirst, i);
        put(kFirst, i, Min(other, rising));
        rising = Max(other, rising);
      }
      put(kFirst, k, rising);
      put(kSecond, k, Set(d, hwy::LowestValue<Real>()));
    }

    Vector from_a = Zero(d);
    for (int a = count() - 1; a >= 0; --a) {
      from_a = Add(from_a, get(kFirst, a));
      Vector sum = from_a;
      Vector least = Set(d, hwy::HighestValue<Real>());
      for (int b = count() - 1; b >= a; --b) {
        const Vector pull = Mul(joint, Set(d, static_cast<Real>(count() - 1 - a - b)));
        least = Min(least, MulAdd(sum, Set(d, reciprocals_[b - a]), pull));
        put(kSecond, b, Max(get(kSecond, b), least));
        sum = Sub(sum, get(kFirst, b));
      }
    }

    for (int k = 0; k < count(); ++k) {
      Vector fused = get(kSecond, 0);
      for (int i = 1; i < count(); ++i) {
        fused = IfThenElse(Ge(value(k), get(kFirst, i)), get(kSecond, i), fused);
      }
      set_value(k, fused);
    }
  }

  Coupling coupling_;
  int count_;
  const Real* reciprocals_;
  Real* work_;
  int runs_ = 0;  // that the roots of this chain have tried
  Vector held_[kShrinkVectors][Count > 0 ? Count : 1];
};

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
