#pragma once

#include "core/bayes/chain.hpp"
#include "core/selection/estimate.hpp"

namespace eagl {

// The estimate, its layers and its diagnostics, with a caution if those are poor. The precision
// matrix is the inverse of the posterior mean covariance, which has the least expected
// Kullback-Leibler loss. It is dense, so the graph is a layer.
Selection posterior_selection(std::span<const bayes::Draws> chains,
                              const bayes::ObservedRows& observed, Scale scale,
                              const Method& method, const std::atomic<bool>* stop);

}  // namespace eagl
