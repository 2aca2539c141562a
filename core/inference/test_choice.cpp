// The exact test spends p degrees of freedom on each pair. The test on neighbours saves most of
// them, but loses an edge when both its variables have many weak neighbours that selection misses.
// So n and p only give a default, and the other test replaces it where it is clearly stronger.
//
// Taking the test with more discoveries would add up the false ones of both. Instead each pair
// gives each test a score from 0 to 1, which rises over the range of z in which pairs become
// significant. The other test must lead by more than chance explains, which one pair or two cannot
// achieve, so the choice hardly depends on any one pair's result.
//
// Missed neighbours can also raise the score, with false edges. That shows in the differences
// between the two estimates. Without bias, their variance is the exact estimate's less the other's
// (Hausman 1978). Where they are much larger, the exact test is used whatever its score.

#include <algorithm>
#include <cmath>

#include "core/inference/pair_estimates.hpp"

namespace eagl {
namespace {

// The score rises from p = 0.01 to p = 7e-6, between which Benjamini-Hochberg's threshold usually
// lies.
constexpr double kLeastScoredZ = 2.5;
constexpr double kFullyScoredZ = 4.5;

// The lead that replaces the default, in standard errors. On noise, under one sample in ten has it.
constexpr double kLeastLeadInErrors = 1.3;

// The lead must also be a share of the default's score. It grows with n / p up to a limit, since
// with many rows a small gain is not worth giving up exact p-values and intervals.
constexpr double kLeadForEachRowPerVariable = 0.03;
constexpr double kMostLeadNeeded = 0.3;

// In simulations, false discoveries on neighbours pass 7% once the squared differences are about
// this many times their variance.
constexpr double kMostDisagreement = 2.25;

// Added to that limit, in variances of one exact estimate, so that a few pairs cannot reach it.
constexpr double kSpareDisagreement = 20;

// z² = (df - 1/2) log(1 + t² / df) is close to the square of the normal deviate with t's p.
double evidence_score(const PairEstimate& estimate, double variance_factor) {
  const double squared = estimate.r * estimate.r;
  const double ratio = squared / (estimate.variance * (1 - squared));
  const double df = estimate.df / variance_factor - 0.5;
  if (df * ratio <= kLeastScoredZ * kLeastScoredZ) {
    return 0;
  }
  const double z = std::sqrt(df * std::log1p(ratio));
  return std::clamp((z - kLeastScoredZ) / (kFullyScoredZ - kLeastScoredZ), 0.0, 1.0);
}

}  // namespace

bool prefers_exact_test(const std::vector<PairEstimate>& given_all,
                        const std::vector<PairEstimate>& given_neighbours, double n, double p,
                        double variance_factor, double exact_from) {
  double exact = 0;
  double neighbours = 0;
  double lead_variance = 0;
  double disagreement = 0;
  double chance_disagreement = 0;
  for (std::size_t k = 0; k < given_all.size(); ++k) {
    const PairEstimate& first = given_all[k];
    const PairEstimate& second = given_neighbours[k];
    if (std::abs(first.r) < 1 && std::abs(second.r) < 1) {
      const double first_score = evidence_score(first, variance_factor);
      const double second_score = evidence_score(second, variance_factor);
      exact += first_score;
      neighbours += second_score;
      lead_variance += (first_score - second_score) * (first_score - second_score);
      disagreement += (first.r - second.r) * (first.r - second.r);
      chance_disagreement += variance_factor * (1 / first.df - second.variance / second.df);
    }
  }
  if (disagreement >
      kMostDisagreement * chance_disagreement + kSpareDisagreement * variance_factor / (n - p)) {
    return true;
  }

  // The pairs' exact tests depend on each other more and more as n falls towards p.
  const double error = std::sqrt(lead_variance) * n / (n - p);
  const double share = std::min(kLeadForEachRowPerVariable * n / p, kMostLeadNeeded);
  const auto leads = [&](double score, double other) {
    return score - other > std::max(share * other, kLeastLeadInErrors * error);
  };
  return n >= exact_from * p ? !leads(neighbours, exact) : leads(exact, neighbours);
}

}  // namespace eagl
