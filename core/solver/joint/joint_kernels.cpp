// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/solver/joint/joint_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/joint/joint_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/solver/joint/shrink-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

using namespace vectors;

// Solves one column by proximal gradient steps, with d always at its best for θ. Unlike coordinate
// descent, a step treats all the rows alike, and so fills the SIMD lanes. Its length is Barzilai
// and Borwein's, from the curvature along the step before. Such steps can raise the objective, so
// one is refused if it might lose more than a share of what the steps before it have gained.
template <class Real, int Count>
class ColumnDescent {
 public:
  HWY_INLINE ColumnDescent(const JointTerms<Real>& terms, JointColumn<Real>& column)
      : terms_(terms),
        column_(column),
        stride_(column.stride),
        images_(column.work),
        next_(images_ + count() * stride_),
        steps_(next_ + count() * stride_),
        step_images_(steps_ + count() * stride_),
        shares_(column.scalar_work),
        crossings_(shares_ + count()),
        bends_(crossings_ + count()) {}

  HWY_INLINE double run(double accuracy) {
    for (int k = 0; k < count(); ++k) {
      multiply(k, column_.thetas, images_);
      column_.q[k] = dot(k, column_.thetas, images_);
    }
    settle_shares();

    double credit = 0;
    double residual = 0;
    for (int step = 0; step < kMostSteps && column_.size > 0; ++step) {
      const double curvature = column_.curvature;
      const auto [largest, squares] = propose(static_cast<Real>(1 / curvature));
      // A step that is longer than any row's own would hide how steep the objective is.
      residual = std::max(curvature, *std::max_element(shares_, shares_ + count())) * largest;
      if (squares == 0) {
        break;
      }
      const double bend = measure();
      if (!(bend > 0)) {
        return NAN;
      }
      const double gain = 2 * curvature * squares - bend;
      if (gain < -kMostLoss * credit) {
        column_.curvature = bend / squares;
        continue;
      }
      credit += gain;
      column_.curvature = std::max(accept(), kLeastShareOfBend * bend) / squares;
      if (residual <= accuracy) {
        break;
      }
    }
    return residual;
  }

 private:
  static constexpr int kMostSteps = 100;
  static constexpr double kMostLoss = 0.5;

  // Along θ itself, d can take away nearly all of the curvature. What is left is mostly rounding.
  static constexpr double kLeastShareOfBend = 1e-4;

  using Vector = hn::Vec<Tag<Real>>;
  static constexpr Tag<Real> d{};

  HWY_INLINE int count() const { return Count > 0 ? Count : terms_.networks; }
  HWY_INLINE Vector at(const Real* values, int k, int i) const {
    return hn::Load(d, values + k * stride_ + i);
  }
  static HWY_INLINE double total(Vector v) { return hn::GetLane(hn::SumOfLanes(d, v)); }

  // Lists the factors that are not zero, sees to their columns, and returns their number.
  HWY_INLINE int gather_used(int k, const Real* factors) const {
    LazyGrams<Real>& lazy = *column_.lazy;
    const auto is_used = [&](int i)
                             HWY_ATTR { return hn::Ne(hn::Load(d, factors + i), hn::Zero(d)); };
    const int used = list_rows<Real>(static_cast<int>(stride_), is_used, lazy.used.data());
    for (int at = 0; at < used; ++at) {
      const int t = lazy.used[at];
      lazy.factors[at] = factors[t];
      if (std::exchange(lazy.gathered[k * stride_ + t], 1) == 0) {
        const Real* from = lazy.w + k * lazy.square + lazy.rows[t] * lazy.stride;
        Real* to = column_.grams + (k * stride_ + t) * stride_;
        std::transform(lazy.rows, lazy.rows + column_.size, to, [&](int row) { return from[row]; });
        std::fill(to + column_.size, to + stride_, 0);
      }
    }
    return used;
  }

  HWY_INLINE void multiply(int k, const Real* factors, Real* images) const {
    const auto gram_column = [gram = column_.grams + k * stride_ * stride_, step = stride_](int t) {
      return gram + t * step;
    };
    if (Count == 0 && column_.lazy != nullptr) {
      const LazyGrams<Real>& lazy = *column_.lazy;
      const int used = gather_used(k, factors + k * stride_);
      return combine_columns([&](int t) { return gram_column(lazy.used[t]); }, lazy.factors.data(),
                             used, static_cast<int>(stride_), images + k * stride_);
    }
    combine_columns(gram_column, factors + k * stride_, column_.size, static_cast<int>(stride_),
                    images + k * stride_);
  }

  HWY_INLINE double dot(int k, const Real* a, const Real* b) const {
    Vector sum = hn::Zero(d);
    for (int i = 0; i < stride_; i += kLanes<Real>) {
      sum = hn::MulAdd(at(a, k, i), at(b, k, i), sum);
    }
    return total(sum);
  }

  HWY_INLINE void settle_shares() {
    settle_diagonal<Count>(terms_, column_);
    for (int k = 0; k < count(); ++k) {
      shares_[k] = terms_.weights[k] / column_.d[k];
    }
  }

  // Returns the largest entry of the step, and its squared length.
  HWY_INLINE std::pair<double, double> propose(Real length) {
    Shrinker<Real, Count> shrinker(terms_.penalty.coupling, count(), terms_.reciprocals,
                                   terms_.shrink_work);
    const Vector lasso = hn::Set(d, length * static_cast<Real>(terms_.penalty.lasso));
    const Vector joint = hn::Set(d, length * static_cast<Real>(terms_.penalty.joint));
    Vector largest = hn::Zero(d);
    Vector squares = hn::Zero(d);
    for (int i = 0; i < column_.size; i += kLanes<Real>) {
      for (int k = 0; k < count(); ++k) {
        const Vector slope = hn::MulAdd(
            hn::Set(d, static_cast<Real>(shares_[k])), at(images_, k, i),
            hn::Mul(hn::Set(d, static_cast<Real>(terms_.weights[k])), at(column_.s, k, i)));
        shrinker.set_value(k, hn::NegMulAdd(hn::Set(d, length), slope, at(column_.thetas, k, i)));
      }
      const Vector weights = at(column_.pair_weights, 0, i);
      shrinker.shrink(hn::Mul(weights, lasso), hn::Mul(weights, joint));
      for (int k = 0; k < count(); ++k) {
        const Vector step = hn::Sub(shrinker.value(k), at(column_.thetas, k, i));
        hn::Store(shrinker.value(k), d, next_ + k * stride_ + i);
        hn::Store(step, d, steps_ + k * stride_ + i);
        largest = hn::Max(largest, hn::Abs(step));
        squares = hn::MulAdd(step, step, squares);
      }
    }
    return {hn::GetLane(hn::MaxOfLanes(d, largest)), total(squares)};
  }

  // Returns the step's second-order cost while d stays as it is.
  HWY_INLINE double measure() {
    double bend = 0;
    for (int k = 0; k < count(); ++k) {
      multiply(k, steps_, step_images_);
      Vector crossing = hn::Zero(d);
      Vector own = hn::Zero(d);
      for (int i = 0; i < column_.size; i += kLanes<Real>) {
        crossing = hn::MulAdd(at(steps_, k, i), at(images_, k, i), crossing);
        own = hn::MulAdd(at(steps_, k, i), at(step_images_, k, i), own);
      }
      crossings_[k] = total(crossing);
      bends_[k] = total(own);
      bend += shares_[k] * bends_[k];
    }
    return bend;
  }

  // Returns the product of the step with the change in the gradient.
  HWY_INLINE double accept() {
    double secant = 0;
    for (int k = 0; k < count(); ++k) {
      for (int i = 0; i < column_.size; i += kLanes<Real>) {
        hn::Store(at(next_, k, i), d, column_.thetas + k * stride_ + i);
        hn::Store(hn::Add(at(images_, k, i), at(step_images_, k, i)), d, images_ + k * stride_ + i);
      }
      column_.q[k] = std::max(column_.q[k] + 2 * crossings_[k] + bends_[k], 0.0);
      secant -= shares_[k] * crossings_[k];
    }
    settle_shares();
    for (int k = 0; k < count(); ++k) {
      secant += shares_[k] * (crossings_[k] + bends_[k]);
    }
    return secant;
  }

  const JointTerms<Real>& terms_;
  JointColumn<Real>& column_;
  const std::ptrdiff_t stride_;
  Real* images_;  // G θ
  Real* next_;
  Real* steps_;
  Real* step_images_;
  double* shares_;     // w / d
  double* crossings_;  // of the step with G θ
  double* bends_;      // of the step with its own image
};

template <class Real, int Count>
HWY_NOINLINE double descend_with(const JointTerms<Real>& terms, JointColumn<Real>& column,
                                 double accuracy) {
  return ColumnDescent<Real, Count>(terms, column).run(accuracy);
}

template <class Real>
double descend(const JointTerms<Real>& terms, JointColumn<Real>& column, double accuracy) {
  switch (terms.networks) {
    case 2:
      return descend_with<Real, 2>(terms, column, accuracy);
    case 3:
      return descend_with<Real, 3>(terms, column, accuracy);
    default:
      return descend_with<Real, 0>(terms, column, accuracy);
  }
}

template <class Real>
int find_joint_violations(const JointTerms<Real>& terms, const Real* w, const Real* s,
                          std::size_t s_stride, const Real* pair_weights, int length, Real* sizes,
                          int* rows) {
  const Tag<Real> d;
  Shrinker<Real, 0> shrinker(terms.penalty.coupling, terms.networks, terms.reciprocals,
                             terms.shrink_work);
  const auto violates = [&](int i) HWY_ATTR {
    const auto weights = hn::Load(d, pair_weights + i);
    const auto lasso = hn::Mul(weights, hn::Set(d, static_cast<Real>(terms.penalty.lasso)));
    auto largest = hn::Zero(d);
    for (int k = 0; k < terms.networks; ++k) {
      const auto gap = hn::Sub(hn::Load(d, w + std::ptrdiff_t{k} * length + i),
                               hn::Load(d, s + k * s_stride + i));
      shrinker.set_value(k, hn::Mul(hn::Set(d, static_cast<Real>(terms.weights[k])), gap));
      largest = hn::Max(largest, hn::Abs(shrinker.value(k)));
    }
    const bool may_violate = !hn::AllFalse(d, hn::Gt(largest, lasso));
    largest = hn::Zero(d);
    if (may_violate) {
      shrinker.shrink(lasso, hn::Mul(weights, hn::Set(d, static_cast<Real>(terms.penalty.joint))));
      for (int k = 0; k < terms.networks; ++k) {
        largest = hn::Max(largest, hn::Abs(shrinker.value(k)));
      }
    }
    hn::Store(largest, d, sizes + i);
    return hn::Gt(largest, hn::Zero(d));
  };
  return list_rows<Real>(length, violates, rows);
}

template <class Real>
constexpr JointKernels<Real> kJointKernels = {descend<Real>, find_joint_violations<Real>};

}  // namespace

const AllJointKernels* target_joint_kernels() {
  static const AllJointKernels kernels = {kJointKernels<float>, kJointKernels<double>};
  return &kernels;
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(target_joint_kernels);

const AllJointKernels& joint_kernels() {
  return *HWY_DYNAMIC_DISPATCH(target_joint_kernels)();
}

}  // namespace eagl
#endif
