#include "core/solver/column_update.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/solver/tiny_lasso.hpp"

// With V the rest of W, the best column is w = Vβ, where β solves the lasso
//   minimise ½ β'(V + ρ θ_jj I)β - s'β + Σ L_aj |β_a|,
// and W_jj = β'w + 1 / θ_jj. The lasso runs on the working set alone. The one product of full
// length, Vβ, gives both the new column and the variables that should join the set.

namespace eagl {
namespace {

// Faults up to this many times the lasso's accuracy are cheaper to mend in the next sweep.
constexpr double kRough = 100;

// A zero coefficient leaves the working set once its gradient is under this share of its penalty.
constexpr float kKeptShare = 0.95F;

// Up to so many rows, W fits the second-level cache.
constexpr int kCachedLength = 400;

template <class Real>
struct Scratch {
  Buffer<Real> gram;
  Buffer<Real> vectors;
  Buffer<Real> product;
  Buffer<int> rows;
  Buffer<std::size_t> offsets;
};

template <class Real>
class ColumnUpdate {
 public:
  using Member = typename Block<Real>::Member;

  ColumnUpdate(Block<Real>& block, int j, const SweepSettings& settings,
               const SweepKernels<Real>& kernels, Scratch<Real>& scratch)
      : block_(block),
        column_(block.columns[j]),
        settings_(settings),
        kernels_(kernels),
        scratch_(scratch),
        j_(j),
        length_(padded<Real>(block.size)),
        s_(block.s + j * block.stride),
        limit_(block.limits_of(j)),
        product_(scratch.product.reserve(length_)),
        rows_(scratch.rows.reserve(length_)),
        offsets_(scratch.offsets.reserve(length_)),
        accuracy_(std::max(std::min(settings.accuracy, 0.01 / column_.theta),
                           2.0 * std::numeric_limits<Real>::epsilon())) {}

  double run(std::span<const int> busy) {
    // These three columns are needed last, and in a large block they come from far away.
    if (!busy.empty()) {
      for (int i = 0; i < std::min(length_, 1024); i += padded<Real>(1)) {
        __builtin_prefetch(s_ + i, 0, 2);
        __builtin_prefetch(limit_ + i, 0, 2);
        __builtin_prefetch(block_.w + j_ * block_.stride + i, 1, 2);
      }
    }

    double unsolved = 0;
    for (int round = 0;; ++round) {
      const double residual = solve_working_set();
      if (!(residual < std::numeric_limits<Real>::max())) {
        return std::numeric_limits<double>::quiet_NaN();
      }

      // Small violations wait for the next sweep, as do those by columns that are being written.
      const int count = kernels_.find_violations(product_, s_, limit_, length_, rows_);
      int* waiting = std::partition(rows_, rows_ + count, [&](int row) {
        return !std::binary_search(busy.begin(), busy.end(), row);
      });
      const double small = std::min(kRough * accuracy_, settings_.slack / column_.theta);
      const bool again = largest_excess(rows_, waiting) > small && round < 30;
      if (!again) {
        unsolved = std::max(residual, largest_excess(rows_, rows_ + count));
        release_idle_members();
      }
      admit(rows_, again ? waiting : rows_ + count);
      if (!again) {
        break;
      }
    }

    column_.most_theta = kMostGrowth * column_.theta;
    Real* w = block_.w + j_ * block_.stride;
    const Real variance = static_cast<Real>(explained_ + 1 / column_.theta);
    const double diagonal_step = std::abs(variance - w[j_]);
    product_[j_] = w[j_] = variance;
    const double step = kernels_.move_column(product_, settings_.relaxation, length_, w);
    return std::max({step, diagonal_step, unsolved, inflation_});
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
    auto& members = column_.members;
    const std::ptrdiff_t most = std::max<std::ptrdiff_t>(members.size(), 12);
    if (last - first > most) {
      std::nth_element(first, first + most, last, [&](int a, int b) {
        return std::pair(excess(a), a) > std::pair(excess(b), b);
      });
      last = first + most;
    }
    std::sort(first, last);

    std::size_t old = members.size();
    members.resize(old + (last - first));
    for (std::size_t out = members.size(); last != first;) {
      if (old > 0 && members[old - 1].row > last[-1]) {
        members[--out] = members[--old];
      } else {
        const int row = *--last;
        members[--out] = {row, 0, s_[row], limit_[row]};
        limit_[row] = std::numeric_limits<Real>::infinity();
      }
    }
  }

  void release_idle_members() {
    if (active_ == column_.members.size()) {
      return;
    }
    std::erase_if(column_.members, [&](const Member& member) {
      const bool idle = member.beta == 0 &&
                        std::abs(product_[member.row] - member.s) < kKeptShare * member.lambda;
      if (idle) {
        limit_[member.row] = member.lambda;
      }
      return idle;
    });
  }

  void set_theta(double best) {
    column_.theta = std::min(best, column_.most_theta);
    inflation_ = best > column_.most_theta ? 1 : 0;
  }

  // With a ridge term the lasso depends on θ_jj, and θ_jj on β'Vβ, which falls as θ_jj grows.
  // Newton's method finds where they agree, with bisection as its safeguard.
  Real solve_with_ridge(const SmallLasso<Real>& lasso, Real* gram) {
    const double own = block_.ridge * block_.inverse_squares[j_];
    double low = 0;
    double high = std::numeric_limits<double>::infinity();

    for (int round = 0;; ++round) {
      const double theta = column_.theta;
      for (int a = 0; a < lasso.size; ++a) {
        const double ridge = own * block_.inverse_squares[rows_[a]];
        gram[a * lasso.stride + a] =
            static_cast<Real>(block_.w[offsets_[a] + rows_[a]] + ridge * theta);
      }
      const Real residual = kernels_.solve_lasso(lasso, accuracy_);

      double explained = 0;
      double fall = 0;  // -d(β'Vβ) / dθ_jj, were V the identity
      double sensitivity = 0;
      for (int a = 0; a < lasso.size; ++a) {
        const double pull = own * block_.inverse_squares[rows_[a]] * lasso.beta[a];
        explained += lasso.beta[a] * (lasso.s[a] - lasso.work[a] - theta * pull);
        const double damped = pull / gram[a * lasso.stride + a];
        fall += 2 * damped * lasso.beta[a];
        sensitivity = std::max(sensitivity, std::abs(damped));
      }

      EntryPenalty linearised = column_.penalty;
      linearised.ridge += fall;
      const double next =
          linearised.minimiser(column_.variance - explained + fall * (linearised.target - theta));
      const double mismatch = std::abs(next - theta) * std::max(sensitivity, fall);
      const double allowed = std::min(kRough * accuracy_, 0.01 / theta);
      if (!(mismatch > std::max<double>(allowed, accuracy_)) || round == 40 ||
          (theta == column_.most_theta && next > theta)) {
        set_theta(next);
        return std::max<Real>(residual, mismatch);
      }

      (next > theta ? low : high) = theta;
      const bool trusted = low < next && next < high && (round < 4 || round % 2 == 0);
      set_theta(trusted            ? next
                : low == 0         ? next / 2
                : std::isinf(high) ? next * 2
                                   : std::sqrt(low * high));
    }
  }

  Real solve_lasso(const SmallLasso<Real>& lasso, Real* gram) {
    static constexpr std::array kTiny = {solve_tiny_lasso<1, Real>, solve_tiny_lasso<2, Real>,
                                         solve_tiny_lasso<3, Real>, solve_tiny_lasso<4, Real>,
                                         solve_tiny_lasso<5, Real>, solve_tiny_lasso<6, Real>};
    if (block_.ridge == 0 && lasso.size > 0 && lasso.size <= kTiny.size()) {
      if (const auto residual = kTiny[lasso.size - 1](block_.w, offsets_, rows_, lasso.s,
                                                      lasso.lambda, accuracy_, lasso.beta)) {
        return *residual;
      }
    }

    gather_gram(block_.w, offsets_, rows_, lasso.size, gram);
    return block_.ridge > 0 ? solve_with_ridge(lasso, gram)
                            : kernels_.solve_lasso(lasso, accuracy_);
  }

  // Updates β, θ_jj and the product Vβ. Returns the lasso's residual.
  double solve_working_set() {
    auto& members = column_.members;
    const int size = static_cast<int>(members.size());
    const int stride = padded<Real>(std::max(size, 1));
    constexpr int kLine = padded<Real>(1);
    Real* gram = scratch_.gram.reserve(static_cast<std::size_t>(stride) * stride);
    Real* s = scratch_.vectors.reserve(std::size_t{9} * stride);
    Real* lambda = s + stride;
    Real* beta = lambda + stride;

    for (Real* vector : {s, lambda, beta}) {
      std::fill_n(vector + stride - kLine, kLine, 0);
    }
    // Through locals, the compiler can keep these in registers.
    Member* const set = members.data();
    int* const rows = rows_;
    std::size_t* const offsets = offsets_;
    const std::size_t step = block_.stride;
    for (int a = 0; a < size; ++a) {
      const Member member = set[a];
      rows[a] = member.row;
      offsets[a] = member.row * step;
      s[a] = member.s;
      lambda[a] = member.lambda;
      beta[a] = member.beta;
    }
    const Real residual = solve_lasso({size, stride, gram, s, lambda, beta, beta + stride}, gram);

    int active = 0;
    for (int a = 0; a < size; ++a) {
      set[a].beta = beta[a];
      active += beta[a] != 0 ? 1 : 0;
    }
    active_ = active;

    // While W is in the cache, its idle columns cost less in the product than it would to leave
    // them out.
    int count = size;
    if (length_ > kCachedLength && active < size) {
      count = 0;
      for (int a = 0; a < size; ++a) {
        const Real value = set[a].beta;
        offsets[count] = set[a].row * step;
        beta[count] = value;
        count += value != 0 ? 1 : 0;
      }
    }
    kernels_.combine(block_.w, offsets, beta, count, length_, product_);

    const Real* product = product_;
    double explained = 0;
    for (int a = 0; a < size; ++a) {
      explained += static_cast<double>(set[a].beta) * product[rows[a]];
    }
    explained_ = explained;
    if (block_.ridge == 0) {
      set_theta(column_.penalty.minimiser(column_.variance - explained));
    }
    return residual;
  }

  Block<Real>& block_;
  typename Block<Real>::Column& column_;
  const SweepSettings& settings_;
  const SweepKernels<Real>& kernels_;
  Scratch<Real>& scratch_;
  const int j_;
  const int length_;
  const Real* s_;
  Real* limit_;
  Real* product_;
  int* rows_;
  std::size_t* offsets_;
  const Real accuracy_;   // an error in β'Vβ must stay well under the Schur complement, 1 / θ_jj
  int active_ = 0;        // non-zero coefficients
  double explained_ = 0;  // β'Vβ
  double inflation_ = 0;  // 1 while the bound on θ_jj holds W_jj above its optimum
};

}  // namespace

template <class Real>
double update_column(Block<Real>& block, int j, std::span<const int> busy,
                     const SweepSettings& settings, const SweepKernels<Real>& kernels) {
  thread_local Scratch<Real> scratch;
  return ColumnUpdate<Real>(block, j, settings, kernels, scratch).run(busy);
}

template double update_column(Block<float>&, int, std::span<const int>, const SweepSettings&,
                              const SweepKernels<float>&);
template double update_column(Block<double>&, int, std::span<const int>, const SweepSettings&,
                              const SweepKernels<double>&);

}  // namespace eagl
