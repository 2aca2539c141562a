#include "core/solver/dense/column_update.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/solver/dense/tiny_lasso.hpp"

// With V the rest of W, the best column is w = Vβ, where β solves the lasso
//   minimise ½ β'(V + ρ θ_jj I)β - s'β + Σ L_aj |β_a|,
// and W_jj = β'w + 1 / θ_jj. The lasso runs on the working set alone. The one product of full
// length, Vβ, gives both the new column and the variables that should join the set.
//
// Those are the violations: rows outside the set with |w_i - s_i| > L_ij, whose coefficient should
// not be zero. If any is large, the worst join the set and the lasso is solved again. Small ones
// join too, but are solved for only in the next sweep. Members that have become idle leave the set.

namespace eagl {
namespace {

// A violation of up to this many times the lasso's accuracy is cheaper to mend in the next sweep.
constexpr double kRough = 100;

// These bound the work of one update. Whatever is left counts towards the column's error.
constexpr int kMostAdmissions = 30;
constexpr int kMostRidgeRounds = 40;

// From this θ_jj on, an error in β'Vβ of a few roundings matters.
constexpr double kSensitiveTheta = 16;

// Up to so many rows, W fits the second-level cache.
constexpr int kCachedLength = 400;

template <class Real>
struct Scratch {
  Buffer<Real> gram;
  Buffer<Real> vectors;
  Buffer<Real> product;
  Buffer<int> rows;
};

template <class Real>
class ColumnUpdate {
 public:
  ColumnUpdate(DenseComponent<Real>& component, int j, const SweepSettings& settings,
               Scratch<Real>& scratch)
      : component_(component),
        column_(component.columns[j]),
        set_(column_.set),
        settings_(settings),
        kernels_(component.kernels),
        scratch_(scratch),
        j_(j),
        length_(padded<Real>(component.size)),
        s_(component.s + j * component.stride),
        limit_(component.limits_of(j)),
        product_(scratch.product.reserve(length_)),
        rows_(scratch.rows.reserve(length_)),
        accuracy_(lasso_accuracy<Real>(settings, column_.theta)) {}

  double run(std::span<const int> group) {
    // These two columns are needed last, and in a large component they are not in the cache.
    if (!group.empty()) {
      for (int i = 0; i < std::min(length_, 1024); i += padded<Real>(1)) {
        __builtin_prefetch(s_ + i, 0, 2);
        __builtin_prefetch(component_.w + j_ * component_.stride + i, 1, 2);
      }
    }

    double unsolved = 0;
    for (int round = 0;; ++round) {
      const SmallFit<Real> fit = solve_working_set();
      if (!(fit.residual < std::numeric_limits<Real>::max())) {
        return NAN;
      }

      const int count = kernels_.find_violations(product_, s_, limit_, length_, rows_);
      unsolved = fit.residual;
      if (count == 0 && !fit.has_idle) {
        break;
      }

      // Small violations wait for the next sweep, as do those in the rows of the group, whose
      // columns are being written.
      int* waiting = std::partition(rows_, rows_ + count, [&](int row) {
        return !std::binary_search(group.begin(), group.end(), row);
      });
      const double small = std::min(kRough * accuracy_, settings_.slack / column_.theta);
      if (largest_excess(rows_, waiting) > small && round < kMostAdmissions) {
        admit(rows_, waiting);
        continue;
      }

      unsolved = std::max(unsolved, largest_excess(rows_, rows_ + count));
      if (fit.has_idle) {
        set_.release_idle(product_, limit_);
      }
      if (count > 0) {
        admit(rows_, rows_ + count);
      }
      break;
    }

    column_.most_theta = kMostGrowth * column_.theta;
    Real* w = component_.w + j_ * component_.stride;
    product_[j_] = static_cast<Real>(explained_ + 1 / column_.theta);
    const double step = kernels_.move_column(product_, limit_, settings_.relaxation, length_, w,
                                             group.empty() ? component_.errors : nullptr);
    const double left = settings_.plain ? step : (settings_.relaxation - 1) * step;
    component_.errors[j_] = std::max({left, unsolved, inflation_});
    return std::isfinite(w[j_]) ? step : NAN;
  }

 private:
  Real excess(int row) const { return std::abs(product_[row] - s_[row]) - limit_[row]; }

  double largest_excess(const int* first, const int* last) const {
    Real largest = 0;
    std::for_each(first, last, [&](int row) { largest = std::max(largest, excess(row)); });
    return largest;
  }

  // The set at most doubles: most of many violations go away once the worst are dealt with.
  void admit(int* first, int* last) {
    const int most = std::max(set_.size(), kFewestAdmitted);
    if (last - first > most) {
      std::nth_element(first, first + most, last, [&](int a, int b) {
        return std::pair(excess(a), a) > std::pair(excess(b), b);
      });
      last = first + most;
    }
    std::sort(first, last);
    set_.admit({first, last}, s_, limit_);
  }

  void set_theta(double best) {
    column_.theta = std::min(best, column_.most_theta);
    inflation_ = best > column_.most_theta ? 1 : 0;
  }

  // With a ridge term the lasso depends on θ_jj, and θ_jj on β'Vβ, which falls as θ_jj grows.
  // Newton's method finds where they agree, with bisection as its safeguard.
  SmallFit<Real> solve_with_ridge(const SmallLasso<Real>& lasso, Real* gram) {
    const int size = lasso.size;
    using Array = Eigen::Map<Eigen::ArrayX<Real>, Eigen::Aligned64>;
    Array ridges(lasso.work + 6 * lasso.stride, size);
    Array variances(lasso.work + 7 * lasso.stride, size);
    const Array beta(lasso.beta, size);
    const double own = component_.ridge * component_.inverse_squares[j_];
    for (int a = 0; a < size; ++a) {
      ridges[a] = static_cast<Real>(own * component_.inverse_squares[set_.rows()[a]]);
      variances[a] = gram[a * (lasso.stride + 1)];
    }
    double low = 0;
    double high = std::numeric_limits<double>::infinity();

    for (int round = 0;; ++round) {
      const double theta = column_.theta;
      const auto diagonal = variances + ridges * static_cast<Real>(theta);
      for (int a = 0; a < size; ++a) {
        gram[a * (lasso.stride + 1)] = diagonal[a];
      }
      const SmallFit<Real> fit = kernels_.solve_lasso(lasso, accuracy_);

      Array damped(lasso.work + lasso.stride, size);
      damped = ridges * beta / diagonal;
      const double explained = fit.explained - theta * (ridges * beta.square()).sum();
      const double fall = 2 * (damped * beta).sum();  // -d(β'Vβ) / dθ_jj, were V the identity
      const double sensitivity = size > 0 ? damped.abs().maxCoeff() : 0;

      EntryPenalty linearised = column_.penalty;
      linearised.ridge += fall;
      const double next =
          linearised.minimiser(column_.variance - explained + fall * (linearised.target - theta));
      const double mismatch = std::abs(next - theta) * std::max(sensitivity, fall);
      const double allowed = std::min(kRough * accuracy_, kSchurShare / theta);
      if (!(mismatch > std::max<double>(allowed, accuracy_)) || round == kMostRidgeRounds ||
          (theta == column_.most_theta && next > theta)) {
        set_theta(next);
        return {std::max<Real>(fit.residual, mismatch), static_cast<Real>(explained), fit.has_idle};
      }

      // Newton's steps can creep along one end of the bracket, so after the first four every other
      // step is a bisection.
      (next > theta ? low : high) = theta;
      const bool trusted = low < next && next < high && (round < 4 || round % 2 == 0);
      set_theta(trusted            ? next
                : low == 0         ? next / 2
                : std::isinf(high) ? next * 2
                                   : std::sqrt(low * high));
    }
  }

  SmallFit<Real> solve_on(const ChosenColumns<Real>& selected) {
    const int size = selected.count;
    const int stride = padded<Real>(std::max(size, 1));
    Real* gram = scratch_.gram.reserve(static_cast<std::size_t>(stride) * stride);
    const SmallLasso<Real> lasso{size,
                                 stride,
                                 gram,
                                 set_.covariances(),
                                 set_.penalties(),
                                 set_.betas(),
                                 scratch_.vectors.reserve(std::size_t{8} * stride)};

    static constexpr std::array kTiny = {solve_tiny_lasso<1, Real>, solve_tiny_lasso<2, Real>,
                                         solve_tiny_lasso<3, Real>, solve_tiny_lasso<4, Real>,
                                         solve_tiny_lasso<5, Real>, solve_tiny_lasso<6, Real>};
    if (component_.ridge == 0 && size > 0 && size <= kTiny.size()) {
      if (const auto fit = kTiny[size - 1](selected, lasso, accuracy_)) {
        return *fit;
      }
    }
    kernels_.gather_gram(selected, gram);
    return component_.ridge > 0 ? solve_with_ridge(lasso, gram)
                                : kernels_.solve_lasso(lasso, accuracy_);
  }

  // While W is in the cache, its idle columns cost less in the product than it would to leave them
  // out.
  void multiply(ChosenColumns<Real> selected) {
    const Real* factors = set_.betas();
    if (length_ > kCachedLength) {
      Real* active = scratch_.vectors.data();
      int count = 0;
      for (int a = 0; a < selected.count; ++a) {
        rows_[count] = selected.columns[a];
        active[count] = factors[a];
        count += factors[a] != 0 ? 1 : 0;
      }
      selected.columns = rows_;
      selected.count = count;
      factors = active;
    }
    kernels_.combine(selected, factors, length_, product_);
  }

  // Updates β, θ_jj and the product Vβ.
  SmallFit<Real> solve_working_set() {
    const ChosenColumns<Real> selected{component_.w, component_.stride, set_.rows(), set_.size()};
    const SmallFit<Real> fit = solve_on(selected);
    multiply(selected);

    // Where W is nearly singular, β'Vβ has to agree with the column that is written.
    explained_ = fit.explained;
    if (column_.theta > kSensitiveTheta) {
      explained_ = 0;
      for (int a = 0; a < selected.count; ++a) {
        explained_ += static_cast<double>(set_.betas()[a]) * product_[selected.columns[a]];
      }
    }
    if (component_.ridge == 0) {
      set_theta(column_.penalty.minimiser(column_.variance - explained_));
    }
    return fit;
  }

  DenseComponent<Real>& component_;
  typename DenseComponent<Real>::Column& column_;
  WorkingSet<Real>& set_;
  const SweepSettings& settings_;
  const SweepKernels<Real>& kernels_;
  Scratch<Real>& scratch_;
  const int j_;
  const int length_;
  const Real* s_;
  Real* limit_;
  Real* product_;
  int* rows_;
  const Real accuracy_;   // of the lasso
  double explained_ = 0;  // β'Vβ
  double inflation_ = 0;  // 1 while the bound on θ_jj holds W_jj above its optimum
};

}  // namespace

template <class Real>
double update_column(DenseComponent<Real>& component, int j, std::span<const int> group,
                     const SweepSettings& settings) {
  thread_local Scratch<Real> scratch;
  return ColumnUpdate<Real>(component, j, settings, scratch).run(group);
}

template double update_column(DenseComponent<float>&, int, std::span<const int>,
                              const SweepSettings&);
template double update_column(DenseComponent<double>&, int, std::span<const int>,
                              const SweepSettings&);

}  // namespace eagl
