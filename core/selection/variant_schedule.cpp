#include "core/selection/variant_schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eagl {
namespace {

// A loss is taken to fall at most this many times as steeply as the steepest one just did.
constexpr double kMostSpeedUp = 1.5;

// Three points of the default grid, as a fall in log λ.
constexpr double kLongestSkip = 0.4;

}  // namespace

VariantSchedule::VariantSchedule(int variants, int patience)
    : variants_(variants, {StoppingRule(patience)}), due_(variants) {
  std::iota(due_.begin(), due_.end(), 0);
}

int VariantSchedule::judge(std::span<const Score> scores, double lambda, double next_lambda) {
  const auto best = std::ranges::min_element(scores, {}, &Score::loss);
  double slope = 0;
  for (std::size_t at = 0; at < due_.size(); ++at) {
    const Variant& variant = variants_[due_[at]];
    slope = std::max(slope, (variant.loss - scores[at].loss) / std::log(variant.lambda / lambda));
  }

  // A point that is skipped after the turn counts towards being dropped.
  for (Variant& variant : variants_) {
    if (variant.rule.idle() && !std::ranges::binary_search(due_, &variant - variants_.data())) {
      variant.rule.observe(point_, variant.loss, true);
    }
  }
  for (std::size_t at = 0; at < due_.size(); ++at) {
    Variant& variant = variants_[due_[at]];
    const auto [loss, has_edges, costly] = scores[at];
    variant.rule.observe(point_, loss, has_edges);
    variant.loss = loss;
    variant.lambda = lambda;
    const bool behind = point_ > 0 && costly && loss > best->loss;
    variant.skip =
        behind ? std::min((loss - best->loss) / (kMostSpeedUp * slope), kLongestSkip) : 0;
  }

  const bool guesses = variants_.size() > 1 && point_ > 0 && best->costly;
  least_next_loss_ =
      guesses ? best->loss - kMostSpeedUp * slope * std::log(lambda / next_lambda) : -HUGE_VAL;

  ++point_;
  due_.assign(1, 0);
  for (int v = 1; v < std::ssize(variants_); ++v) {
    const Variant& variant = variants_[v];
    if (!variant.rule.turned() && !(std::log(variant.lambda / next_lambda) < variant.skip)) {
      due_.push_back(v);
    }
  }
  return static_cast<int>(best - scores.begin());
}

}  // namespace eagl
