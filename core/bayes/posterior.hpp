#pragma once

// What the chains say together.

#include <span>
#include <vector>

#include "core/bayes/chain.hpp"
#include "core/bayes/mixing.hpp"

namespace eagl::bayes {

// Two chains disagree on a pair if their probabilities for it differ by more than this.
constexpr double kDisagreement = 0.8;

// An edge counts only if it has the sign of the mean. Where the prior learns that most pairs have a
// small edge, as among many answers to a questionnaire, even a pair without any evidence probably
// has one, but of either sign (Stephens 2017, "False discovery rates: a new deal").
struct PairPosterior {
  int row = 0;
  int column = 0;
  double probability = 0;
  double partial_correlation = 0;  // its mean
  double spread = 0;               // the largest probability in any chain, less the smallest
  bool selected = false;
};

// For a pair that is selected, or on which chains disagree.
struct PairDetails {
  std::size_t pair = 0;  // its place among all
  double lower = 0;      // the central 95% of its partial correlation
  double upper = 0;
  Mixing mixing;
};

struct Posterior {
  Matrix covariance;                 // its mean, for the standardised variables
  std::vector<PairPosterior> pairs;  // all, by column and then row
  std::vector<PairDetails> details;
};

// The graph is the largest set of the most probable pairs whose expected share of false edges is at
// most `fdr`, less any pair that is more likely absent than present.
Posterior pool_chains(std::span<const Draws> chains, int size, double fdr);

}  // namespace eagl::bayes
