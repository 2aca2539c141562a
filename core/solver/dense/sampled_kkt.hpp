#pragma once

#include <span>

#include "core/solver/dense/dense_component.hpp"

namespace eagl {

// A guess at the certificate, which takes a small part of its time. Where the variables share
// strong factors, the certificate can be fifty times the sweeps' own estimate of their error, and
// this tells when it is not yet worth computing. W is nearly the inverse of Θ, and to first order
//   Θ⁻¹ - W = -W (Θ W - I).
// The guess is the largest of those differences on the edges of a few columns. It proves nothing.
// `entries` are the Θ that the component has extracted.
double sampled_kkt(const DenseComponent<float>& component, std::span<const Entry> entries);

}  // namespace eagl
