#pragma once

#include "core/bayes/delayed_inverse.hpp"
#include "core/bayes/edge_prior.hpp"
#include "core/bayes/links.hpp"
#include "core/bayes/scale_prior.hpp"

namespace eagl::bayes {

// Where a chain stands. The precision matrix is Ω = D R D, where D is diagonal and R is positive
// definite with a unit diagonal. It starts as the identity.
struct State {
  // `units` is as for ScalePrior.
  State(double degrees, const Vector& units, const RandomStream& own_stream)
      : n(degrees),
        links(units.size()),
        scales(Vector::Ones(units.size())),
        inverse(size()),
        edge_prior(size(), n),
        scale_prior(units),
        stream(own_stream) {}

  int size() const { return static_cast<int>(links.size()); }

  void transfer(StateStream& saved) {
    for (std::vector<Link>& list : links) {
      saved.values(list);
    }
    saved.array(scales);
    inverse.transfer(saved);
    edge_prior.transfer(saved);
    scale_prior.transfer(saved);
    saved.value(stream);
  }

  const double n;  // the degrees of freedom of the rows' cross products
  Links links;     // R
  Vector scales;   // D
  DelayedInverse inverse;
  EdgePrior edge_prior;
  ScalePrior scale_prior;
  RandomStream stream;
};

}  // namespace eagl::bayes
