#include "core/selection/variant_race.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eagl {
namespace {

// A variant is taken to gain at most this many times as fast as the fastest just did.
constexpr double kSpurt = 1.5;

// Three points of the default grid, as a fall in log λ.
constexpr double kLongestRest = 0.4;

}  // namespace

VariantRace::VariantRace(int variants, int patience)
    : entrants_(variants, {StoppingRule(patience)}), due_(variants) {
  std::iota(due_.begin(), due_.end(), 0);
}

int VariantRace::judge(std::span<const Score> scores, double lambda, double next_lambda) {
  const auto best = std::ranges::min_element(scores, {}, &Score::loss);
  double pace = 0;
  for (std::size_t at = 0; at < due_.size(); ++at) {
    const Entrant& entrant = entrants_[due_[at]];
    pace = std::max(pace, (entrant.loss - scores[at].loss) / std::log(entrant.lambda / lambda));
  }

  // A rest after the turn counts towards being dropped.
  for (Entrant& entrant : entrants_) {
    if (entrant.rule.idle() && !std::ranges::binary_search(due_, &entrant - entrants_.data())) {
      entrant.rule.observe(point_, entrant.loss, true);
    }
  }
  for (std::size_t at = 0; at < due_.size(); ++at) {
    Entrant& entrant = entrants_[due_[at]];
    const auto [loss, has_edges, costly] = scores[at];
    entrant.rule.observe(point_, loss, has_edges);
    entrant.loss = loss;
    entrant.lambda = lambda;
    const bool behind = point_ > 0 && costly && loss > best->loss;
    entrant.rest = behind ? std::min((loss - best->loss) / (kSpurt * pace), kLongestRest) : 0;
  }

  const bool guesses = entrants_.size() > 1 && point_ > 0 && best->costly;
  outlook_ = guesses ? best->loss - kSpurt * pace * std::log(lambda / next_lambda) : -HUGE_VAL;

  ++point_;
  due_.assign(1, 0);
  for (int v = 1; v < std::ssize(entrants_); ++v) {
    const Entrant& entrant = entrants_[v];
    if (!entrant.rule.turned() && !(std::log(entrant.lambda / next_lambda) < entrant.rest)) {
      due_.push_back(v);
    }
  }
  return static_cast<int>(best - scores.begin());
}

}  // namespace eagl
