// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/bayes/sampler_kernels.hpp"

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/bayes/sampler_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::bayes::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

namespace {

using Floats = hn::CappedTag<float, kComponents>;
using Doubles = hn::CappedTag<double, 8>;
constexpr int kFloats = hn::MaxLanes(Floats());
constexpr int kDoubles = hn::MaxLanes(Doubles());

// exp(-z² / 2) to six digits, as a power of two times a Taylor polynomial. It stays above 2⁻⁶⁰, so
// that no term is subnormal, which is slow. Highway's Exp takes twice as long for its wider range.
HWY_INLINE hn::Vec<Floats> bell(hn::Vec<Floats> z) {
  const Floats d;
  const hn::RebindToSigned<Floats> integers;
  constexpr float kLog = std::numbers::ln2_v<float>;
  const auto power = hn::Max(hn::Mul(hn::Mul(hn::Set(d, -0.5F / kLog), z), z), hn::Set(d, -60));

  // Adding this rounds to a whole number, which is then in the low bits.
  const auto rounder = hn::Set(d, 0x1.8p23F);
  const auto shifted = hn::Add(power, rounder);
  const auto x = hn::Sub(power, hn::Sub(shifted, rounder));
  const auto square = hn::Mul(x, x);
  const auto terms = [&](float factor, int degree) HWY_ATTR {
    return hn::MulAdd(x, hn::Set(d, factor * kLog / (degree + 1)), hn::Set(d, factor));
  };
  const auto high =
      hn::MulAdd(square, terms(kLog * kLog * kLog * kLog / 24, 4), terms(kLog * kLog / 2, 2));
  const auto fraction = hn::MulAdd(square, high, terms(1, 0));
  return hn::BitCast(d, hn::Add(hn::BitCast(integers, fraction),
                                hn::ShiftLeft<23>(hn::BitCast(integers, shifted))));
}

HWY_INLINE hn::Vec<Floats> inverse_deviations(const Slab& slab, int first, float noise) {
  const Floats d;
  return hn::Div(hn::Set(d, 1),
                 hn::Sqrt(hn::Add(hn::LoadU(d, &slab.variances[first]), hn::Set(d, noise))));
}

HWY_INLINE hn::Vec<Floats> terms_at(const Slab& slab, int first, float x, hn::Vec<Floats> inverse) {
  const Floats d;
  const auto z = hn::Mul(hn::Sub(hn::Set(d, x), hn::LoadU(d, &slab.means[first])), inverse);
  return hn::Mul(hn::Mul(hn::LoadU(d, &slab.weights[first]), inverse), bell(z));
}

}  // namespace

float one_density(const Slab& slab, float x, float noise, Components& terms) {
  const Floats d;
  auto sum = hn::Zero(d);
  for (int k = 0; k < kComponents; k += kFloats) {
    const auto some = terms_at(slab, k, x, inverse_deviations(slab, k, noise));
    hn::StoreU(some, d, &terms[k]);
    sum = hn::Add(sum, some);
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

void many_densities(const Slab* const* slabs, const float* values, int count, float* out) {
  const Floats d;
  hn::Vec<Floats> inverses[kComponents / kFloats];
  for (int k = 0; k < kComponents && count > 0; k += kFloats) {
    inverses[k / kFloats] = inverse_deviations(*slabs[0], k, 0);
  }
  for (int at = 0; at < count; ++at) {
    auto sum = terms_at(*slabs[at], 0, values[at], inverses[0]);
    for (int k = kFloats; k < kComponents; k += kFloats) {
      sum = hn::Add(sum, terms_at(*slabs[at], k, values[at], inverses[k / kFloats]));
    }
    out[at] = hn::GetLane(hn::SumOfLanes(d, sum));
  }
}

// The vector that holds the diagonal is mended last.
void gather_column(const double* upper, std::ptrdiff_t stride, int length, int j, double* out) {
  const Doubles d;
  const hn::RebindToSigned<Doubles> integers;
  const int middle = j - j % kDoubles;
  const double* own = upper + j * stride;
  for (int i = 0; i < middle; i += kDoubles) {
    hn::Store(hn::Load(d, own + i), d, out + i);
  }
  HWY_ALIGN std::int64_t steps[kDoubles];
  for (int k = 0; k < kDoubles; ++k) {
    steps[k] = k * stride;
  }
  for (int i = middle; i < length; i += kDoubles) {
    hn::Store(hn::GatherIndex(d, upper + i * stride + j, hn::Load(integers, steps)), d, out + i);
  }
  hn::Store(hn::IfThenElse(hn::FirstN(d, j - middle), hn::Load(d, own + middle),
                           hn::Load(d, out + middle)),
            d, out + middle);
}

void copy_term(const double* term, double factor, int length, double* copy, double* diagonal) {
  const Doubles d;
  for (int i = 0; i < length; i += kDoubles) {
    const auto given = hn::Load(d, term + i);
    const auto kept =
        hn::IfThenZeroElse(hn::Lt(hn::Abs(given), hn::Set(d, kNegligibleCovariance)), given);
    hn::Store(kept, d, copy + i);
    hn::Store(hn::MulAdd(hn::Mul(hn::Set(d, factor), kept), kept, hn::Load(d, diagonal + i)), d,
              diagonal + i);
  }
}

void eliminate(const double* column, double factor, double other_factor, int length, double* a,
               double* c) {
  const Doubles d;
  for (int i = 0; i < length; i += kDoubles) {
    const auto x = hn::Load(d, column + i);
    hn::Store(hn::NegMulAdd(hn::Mul(hn::Set(d, factor), x), x, hn::Load(d, a + i)), d, a + i);
    hn::Store(hn::NegMulAdd(hn::Set(d, other_factor), x, hn::Load(d, c + i)), d, c + i);
  }
}

void add_multiple(const double* x, double factor, int length, double* y) {
  const Doubles d;
  for (int i = 0; i < length; i += kDoubles) {
    hn::Store(hn::MulAdd(hn::Set(d, factor), hn::Load(d, x + i), hn::Load(d, y + i)), d, y + i);
  }
}

// A keyed hash of each place. Its rounds multiply by the constants of Wellons's "lowbias32".
void fill_uniforms(std::uint64_t key, int count, float* out) {
  const Floats d;
  const hn::RebindToUnsigned<decltype(d)> words;
  const hn::RebindToSigned<decltype(d)> integers;
  const auto all = [&](std::uint64_t word)
                       HWY_ATTR { return hn::Set(words, static_cast<std::uint32_t>(word)); };
  auto place = hn::Iota(words, 0);
  for (int i = 0; i < count; i += kFloats, place = hn::Add(place, all(kFloats))) {
    auto x = hn::Add(hn::Mul(place, all(0x9e3779b9)), all(key));
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<16>(x)), all(0x7feb352d));
    x = hn::Xor(x, all(key >> 32));
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<15>(x)), all(0x846ca68b));
    x = hn::ShiftRight<1>(hn::Xor(x, hn::ShiftRight<16>(x)));
    const auto whole = hn::ConvertTo(d, hn::BitCast(integers, x));
    hn::StoreU(hn::MulAdd(whole, hn::Set(d, 0x1p-31F), hn::Set(d, 0x1p-32F)), d, out + i);
  }
}

// Read as an integer, the bits of a float give a lower bound of its logarithm, to within 0.06.
int next_candidate(const PairScan& scan, int first) {
  constexpr double kLogPerBit = std::numbers::ln2 / (1 << 23);
  constexpr double kRounding = 1e-4;  // more than the error of slab_density()
  const Doubles d;
  const hn::Rebind<float, decltype(d)> floats;
  const hn::Rebind<std::int32_t, decltype(d)> integers;
  const auto per_rest = hn::Set(d, scan.n / scan.rest);
  const auto per_square = hn::Set(d, 2 * scan.n / scan.rest / scan.rest);
  const auto mode = hn::Set(d, scan.scale_mode);
  const auto variance = hn::Set(d, scan.scale_variance);
  const auto at_zero = hn::Set(d, -127 * std::numbers::ln2 - kRounding);

  for (int i = first - first % kDoubles; i < scan.length; i += kDoubles) {
    const auto b = hn::Load(d, scan.b + i);
    const auto c = hn::Load(d, scan.c + i);
    const auto plain = hn::Mul(per_rest, hn::Load(d, scan.a + i));
    const auto curvature = hn::Max(
        hn::NegMulAdd(hn::Mul(c, variance), c, hn::MulAdd(hn::Mul(per_square, b), b, plain)),
        hn::Mul(hn::Set(d, kLeastCurvature), plain));
    const auto slope = hn::MulAdd(per_rest, b, hn::Mul(c, mode));
    const auto bits = hn::PromoteTo(d, hn::BitCast(integers, hn::LoadU(floats, scan.uniforms + i)));
    const auto needed =
        hn::Sub(hn::MulAdd(bits, hn::Set(d, kLogPerBit), at_zero), hn::Load(d, scan.log_odds + i));
    const auto passes =
        hn::Or(hn::Le(needed, hn::Zero(d)),
               hn::Gt(hn::Mul(slope, slope), hn::Mul(hn::Add(curvature, curvature), needed)));
    const auto ahead = i < first ? hn::AndNot(hn::FirstN(d, first - i), passes) : passes;
    if (const auto lane = hn::FindFirstTrue(d, ahead); lane >= 0) {
      return i + static_cast<int>(lane);
    }
  }
  return scan.length;
}

}  // namespace eagl::bayes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl::bayes {

HWY_EXPORT(one_density);
HWY_EXPORT(many_densities);
HWY_EXPORT(gather_column);
HWY_EXPORT(copy_term);
HWY_EXPORT(eliminate);
HWY_EXPORT(add_multiple);
HWY_EXPORT(fill_uniforms);
HWY_EXPORT(next_candidate);

float slab_density(const Slab& slab, float x, float noise, Components& terms) {
  return HWY_DYNAMIC_DISPATCH(one_density)(slab, x, noise, terms);
}

void slab_densities(const Slab* const* slabs, const float* values, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(many_densities)(slabs, values, count, out);
}

void gather_column(const double* upper, std::ptrdiff_t stride, int length, int j, double* out) {
  HWY_DYNAMIC_DISPATCH(gather_column)(upper, stride, length, j, out);
}

void copy_term(const double* term, double factor, int length, double* copy, double* diagonal) {
  HWY_DYNAMIC_DISPATCH(copy_term)(term, factor, length, copy, diagonal);
}

void eliminate(const double* column, double factor, double other_factor, int length, double* a,
               double* c) {
  HWY_DYNAMIC_DISPATCH(eliminate)(column, factor, other_factor, length, a, c);
}

void add_multiple(const double* x, double factor, int length, double* y) {
  HWY_DYNAMIC_DISPATCH(add_multiple)(x, factor, length, y);
}

void fill_uniforms(std::uint64_t key, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(fill_uniforms)(key, count, out);
}

int next_candidate(const PairScan& scan, int first) {
  return HWY_DYNAMIC_DISPATCH(next_candidate)(scan, first);
}

}  // namespace eagl::bayes
#endif
