// Highway compiles this file once for each instruction set, and picks one at run time.
#include <cmath>
#include <numbers>

#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/mills_ratio.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sample/correlations/normal_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// This must follow foreach_target.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kPadding>;
using Lanes = hn::Vec<Tag>;

HWY_INLINE Lanes all(double value) {
  return hn::Set(Tag(), value);
}

// Zero far down, so that no product of these is subnormal, which is slow.
HWY_INLINE Lanes exp_or_zero(Lanes x) {
  const Lanes least = all(-150);
  return hn::IfThenElseZero(hn::Gt(x, least), hn::Exp(Tag(), hn::Max(x, least)));
}

HWY_INLINE Lanes mills_ratio(const MillsPolynomial& polynomial, Lanes x) {
  const Lanes y = all(kMillsScale) / (all(kMillsScale) + x);
  const Lanes v = y + y - all(1);
  const Lanes square = v * v;
  Lanes even = all(0);
  Lanes odd = all(0);
  for (int k = kMillsTerms - 2; k >= 0; k -= 2) {
    even = hn::MulAdd(even, square, all(polynomial[k]));
    odd = hn::MulAdd(odd, square, all(polynomial[k + 1]));
  }
  return y * hn::MulAdd(odd, v, even);
}

void accumulate_exponentials(double weight, double a, const double* x, double b, const double* y,
                             int count, double* out) {
  const Tag d;
  for (int i = 0; i < count; i += hn::Lanes(d)) {
    const Lanes exponent = hn::MulAdd(all(a), hn::LoadU(d, x + i), all(b) * hn::LoadU(d, y + i));
    hn::StoreU(hn::MulAdd(all(weight), exp_or_zero(exponent), hn::LoadU(d, out + i)), d, out + i);
  }
}

// A row has probability P = Φ(u) - Φ(l). As u'' = u, its derivatives in t are
//   P' = φ(u) u' - φ(l) l'   and   P'' = φ(u) u (1 - u'²) - φ(l) l (1 - l'²).
// The interval is reflected so that l ≤ -|u|. Then, with q = φ(l) / φ(u) ≤ 1 and Mills' ratio M,
//   P = φ(u) (M(|u|) - q M(|l|)) if u < 0,   and 1 - φ(u) (M(|u|) + q M(|l|)) otherwise.
// In the first case φ(u) cancels from P' / P and P'' / P, so it may underflow.
LogLikelihood sum_polyserial(const double* scores, const double* lower, const double* upper,
                             std::ptrdiff_t count, double t, double* terms) {
  const Tag d;
  const MillsPolynomial& polynomial = mills_polynomial();
  const Lanes cosh = all(std::cosh(t));
  const Lanes sinh = all(std::sinh(t));
  const Lanes one = all(1);
  const Lanes log_peak = all(-0.5 * std::log(2 * std::numbers::pi));
  Lanes value = all(0);
  Lanes slope = all(0);
  Lanes curvature = all(0);

  for (std::ptrdiff_t i = 0; i < count; i += hn::Lanes(d)) {
    const Lanes score = hn::LoadU(d, scores + i);
    const Lanes from = hn::LoadU(d, lower + i);
    const Lanes to = hn::LoadU(d, upper + i);
    const auto reflect = hn::Gt((from + to) * cosh, (score + score) * sinh);
    const Lanes z = hn::IfThenElse(reflect, hn::Neg(score), score);
    const Lanes low = hn::IfThenElse(reflect, hn::Neg(to), from);
    const Lanes high = hn::IfThenElse(reflect, hn::Neg(from), to);

    const Lanes l = low * cosh - z * sinh;
    const Lanes u = high * cosh - z * sinh;
    const Lanes dl = low * sinh - z * cosh;
    const Lanes du = high * sinh - z * cosh;
    const Lanes log_density = log_peak - all(0.5) * u * u;
    const Lanes density = exp_or_zero(log_density);
    const Lanes q = exp_or_zero(all(0.5) * (u - l) * (u + l));
    const Lanes near = mills_ratio(polynomial, hn::Abs(u));
    const Lanes far = q * mills_ratio(polynomial, hn::Abs(l));

    const auto in_tail = hn::Lt(u, all(0));
    const Lanes mass = hn::IfThenElse(in_tail, near - far, one - density * (near + far));
    const Lanes ratio = hn::IfThenElse(in_tail, one, density) / mass;
    const Lanes first = ratio * (du - q * dl);
    const Lanes second = ratio * (u * (one - du * du) - q * l * (one - dl * dl));
    const Lanes log_mass = hn::Log(d, mass) + hn::IfThenElseZero(in_tail, log_density);

    hn::StoreU(log_mass, d, terms + i);
    const auto used = hn::FirstN(d, HWY_MIN(count - i, kPadding));
    value += hn::IfThenElseZero(used, log_mass);
    slope += hn::IfThenElseZero(used, first);
    curvature += hn::IfThenElseZero(used, second - first * first);
  }
  return {.value = hn::GetLane(hn::SumOfLanes(d, value)),
          .slope = hn::GetLane(hn::SumOfLanes(d, slope)),
          .curvature = hn::GetLane(hn::SumOfLanes(d, curvature))};
}

}  // namespace
}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(accumulate_exponentials);
HWY_EXPORT(sum_polyserial);

void add_exponentials(double weight, double a, const double* x, double b, const double* y,
                      int count, double* out) {
  HWY_DYNAMIC_DISPATCH(accumulate_exponentials)(weight, a, x, b, y, count, out);
}

LogLikelihood polyserial_likelihood(const double* z, const double* lower, const double* upper,
                                    std::ptrdiff_t count, double t, double* terms) {
  return HWY_DYNAMIC_DISPATCH(sum_polyserial)(z, lower, upper, count, t, terms);
}

}  // namespace eagl
#endif
