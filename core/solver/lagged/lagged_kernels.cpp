// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/solver/lagged/lagged_kernels.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/lagged/lagged_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/solver/dense/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

using namespace vectors;

constexpr Tag<double> kDoubles{};

// out = from - factor × column
HWY_INLINE void subtract(const double* from, double factor, const double* column, int length,
                         double* out) {
  for (int i = 0; i < length; i += kLanes<double>) {
    hn::Store(hn::NegMulAdd(hn::Set(kDoubles, factor), hn::Load(kDoubles, column + i),
                            hn::Load(kDoubles, from + i)),
              kDoubles, out + i);
  }
}

// out = from - matrix × factors, of which most are zero.
HWY_INLINE void subtract_product(const double* from, const double* matrix, std::size_t stride,
                                 const double* factors, int count, int length, double* out) {
  subtract(from, 0, from, length, out);
  for (int t = 0; t < count; ++t) {
    if (factors[t] != 0) {
      subtract(out, factors[t], matrix + t * stride, length, out);
    }
  }
}

// One pass over the lasso ½ β'Gβ - s'β + Σ limit_r |β_r|, whose `slopes` are s - Gβ. Returns the
// largest change², times G_rr. Each update waits for the one before, so the slopes of a vector of
// coordinates stay in a register while it is their turn. Those that are zero and have no reason to
// move when that turn begins are passed over.
template <class Limits>
HWY_INLINE double pass_over(const double* gram, std::size_t stride, const double* reciprocals,
                            int size, const Limits& limits, double* betas, double* slopes) {
  const hn::RebindToSigned<Tag<double>> integers;
  const auto zero = hn::Zero(kDoubles);
  double largest = 0;
  for (int first = 0; first < size; first += kLanes<double>) {
    auto own = hn::Load(kDoubles, slopes + first);
    const auto old = hn::Load(kDoubles, betas + first);
    std::uint8_t moving[8] = {};
    hn::StoreMaskBits(kDoubles, hn::Or(hn::Ne(old, zero), hn::Gt(hn::Abs(own), limits(first))),
                      moving);
    if (moving[0] == 0) {
      continue;
    }

    const auto scales = hn::Load(kDoubles, reciprocals + first);
    const auto room = hn::Mul(limits(first), scales);
    auto changes = zero;
    for (std::uint32_t left = moving[0]; left != 0; left &= left - 1) {
      const int lane = static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero32(left));
      const auto best = hn::Min(hn::Max(hn::Neg(old), hn::MulSub(own, scales, room)),
                                hn::MulAdd(own, scales, room));
      const auto place = hn::Set(integers, lane);
      const auto change = hn::TableLookupLanes(best, hn::IndicesFromVec(kDoubles, place));
      const double* column = gram + (first + lane) * stride;
      own = hn::NegMulAdd(change, hn::Load(kDoubles, column + first), own);
      const double size_of_change = hn::GetLane(change);
      subtract(slopes, size_of_change, column, size, slopes);
      largest = std::max(largest, size_of_change * size_of_change * column[first + lane]);
      changes = hn::IfThenElse(hn::RebindMask(kDoubles, hn::Eq(place, hn::Iota(integers, 0))), best,
                               changes);
    }
    hn::Store(hn::Add(old, changes), kDoubles, betas + first);
  }
  return largest;
}

double sweep_network(const NetworkState& network, double accuracy) {
  constexpr int kMostPasses = 1000;
  const int size = network.size;
  const std::size_t stride = network.stride;
  double* slopes = network.work;
  double* reciprocals = slopes + stride;
  for (int j = 0; j < size; ++j) {
    reciprocals[j] = 1 / network.w[j * stride + j];
  }

  auto largest = hn::Zero(kDoubles);
  for (int j = 0; j < size; ++j) {
    const double* s = network.s + j * stride;
    const double* limits = network.limits + j * stride;
    double* betas = network.betas + j * stride;
    double* w = network.w + j * stride;
    const double variance = w[j];
    subtract_product(s, network.w, stride, betas, size, size, slopes);
    const auto limit = [limits](int r) HWY_ATTR { return hn::Load(kDoubles, limits + r); };
    for (int pass = 0;
         pass < kMostPasses && pass_over(network.w, stride, reciprocals, size, limit, betas,
                                         slopes) > accuracy * accuracy * variance;
         ++pass) {
    }

    slopes[j] = s[j] - variance;
    auto explained = hn::Zero(kDoubles);
    for (int i = 0; i < size; i += kLanes<double>) {
      const auto fresh = hn::Sub(hn::Load(kDoubles, s + i), hn::Load(kDoubles, slopes + i));
      const auto change = hn::Sub(fresh, hn::Load(kDoubles, w + i));
      const auto scale =
          hn::Mul(hn::Load(kDoubles, reciprocals + i), hn::Set(kDoubles, reciprocals[j]));
      largest = hn::Max(largest, hn::Mul(hn::Mul(change, change), scale));
      explained = hn::MulAdd(fresh, hn::Load(kDoubles, betas + i), explained);
      hn::Store(fresh, kDoubles, w + i);
    }
    for (int i = 0; i < size; ++i) {
      network.w[i * stride + j] = w[i];
    }
    w[j] = variance;
    const double left = variance - hn::GetLane(hn::SumOfLanes(kDoubles, explained));
    if (!(left > 0)) {
      return NAN;
    }
    network.diagonals[j] = 1 / left;
  }
  return std::sqrt(hn::GetLane(hn::MaxOfLanes(kDoubles, largest)));
}

// The slopes of variable c are (Ω R)_c / ω_cc, and they change by just as much as R_c does.
double pass_over_lags(const LagState& lags, const NetworkState& network, double lambda) {
  double* slopes = lags.work;
  double* others = slopes + lags.stride;
  double largest = 0;
  for (int c = 0; c < network.size; ++c) {
    double* residuals = lags.residuals + c * lags.stride;
    subtract_product(residuals, lags.residuals, lags.stride, network.betas + c * network.stride,
                     network.size, lags.size, slopes);
    subtract(slopes, 1, residuals, lags.size, others);
    const auto limit = [own = lambda / network.diagonals[c]](int)
                           HWY_ATTR { return hn::Set(kDoubles, own); };
    const double square = pass_over(lags.gram, lags.stride, lags.reciprocals, lags.size, limit,
                                    lags.coefficients + c * lags.stride, slopes);
    if (square > 0) {
      subtract(slopes, 1, others, lags.size, residuals);
    }
    largest = std::max(largest, square * network.diagonals[c]);
  }
  return std::sqrt(largest);
}

void refresh_residuals(const LagState& lags, int p) {
  for (int c = 0; c < p; ++c) {
    const std::size_t at = c * lags.stride;
    subtract_product(lags.crossed + at, lags.gram, lags.stride, lags.coefficients + at, lags.size,
                     lags.size, lags.residuals + at);
  }
}

// S(B) is the symmetric part of S_yy - (S_yx + R) B'.
void residual_covariance(const LagState& lags, int p, std::size_t stride, double* s) {
  double* sums = lags.work + 2 * lags.stride;
  for (int c = 0; c < p; ++c) {
    for (int r = 0; r < lags.size; ++r) {
      sums[r * stride + c] =
          lags.crossed[c * lags.stride + r] + lags.residuals[c * lags.stride + r];
    }
  }
  for (int c = 0; c < p; ++c) {
    subtract_product(lags.own + c * stride, sums, stride, lags.coefficients + c * lags.stride,
                     lags.size, p, s + c * stride);
  }
  for (int c = 0; c < p; ++c) {
    for (int a = 0; a < c; ++a) {
      s[c * stride + a] = s[a * stride + c] = (s[c * stride + a] + s[a * stride + c]) / 2;
    }
  }
}

}  // namespace

const LaggedKernels* target_lagged_kernels() {
  static const LaggedKernels kernels = {sweep_network, pass_over_lags, refresh_residuals,
                                        residual_covariance};
  return &kernels;
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(target_lagged_kernels);

const LaggedKernels& lagged_kernels() {
  return *HWY_DYNAMIC_DISPATCH(target_lagged_kernels)();
}

}  // namespace eagl
#endif
