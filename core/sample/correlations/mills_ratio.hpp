#pragma once

#include <array>

namespace eagl {

constexpr int kMillsTerms = 20;
constexpr double kMillsScale = 5;
using MillsPolynomial = std::array<double, kMillsTerms>;

// The c_k in Φ(-x) / φ(x) = y Σ c_k (2y - 1)^k, with y = scale / (scale + x), for all x ≥ 0.
const MillsPolynomial& mills_polynomial();

}  // namespace eagl
