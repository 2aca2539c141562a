#include "core/bayes/chain.hpp"

#include "core/bayes/strong_edges.hpp"
#include "core/linalg/stop.hpp"
#include "core/notes/message.hpp"

namespace eagl::bayes {
namespace {

// In a very short chain these are cut to the sweeps that are discarded.
constexpr int kGreedySweeps = 5;

// Until the strong edges are in, the rows' distances would suggest heavy tails that are not there.
constexpr int kSweepsBeforeWeights = 10;

// The weights change little, and new ones mean new cross products.
constexpr int kSweepsPerWeights = 4;

constexpr int kSweepsPerInversion = 50;

}  // namespace

void refuse_collinear() {
  refuse_input(
      "", "some variables are too nearly collinear for the sampler; use ", Mention{"ignore"},
      " to leave out the redundant ones, such as any that the caution [collinear] names, or use ",
      Mention{"method", "eagl"});
}

void Draws::transfer(StateStream& stream) {
  stream.value(count);
  stream.values(covariances);
  stream.values(edges);
  stream.values(partial_correlations);
  stream.length(samples);
  for (std::vector<Entry>& sample : samples) {
    stream.values(sample);
  }
}

Chain::Chain(const ObservedRows& observed, int sweeps, const RandomStream& stream, bool learns)
    : observed_(observed),
      sweeps_(sweeps),
      learns_(learns),
      state_(observed.degrees, observed.units, stream),
      rows_(observed),
      moves_(state_) {}

void Chain::sweep(const std::atomic<bool>* stop) {
  const int discarded = sweeps_ / 2;
  if (column_ == 0 && sweep_ > 0 && sweep_ % kSweepsPerInversion == 0 &&
      !state_.inverse.reset(upper_entries(state_.links, true), stop)) {
    refuse_collinear();
  }
  for (; column_ < state_.size(); ++column_) {
    throw_if_stopped(stop);
    const Scan scan = sweep_ < std::min(kGreedySweeps, discarded) ? Scan::greedy
                      : (sweep_ + column_) % 2 == 0               ? Scan::compensated
                                                                  : Scan::plain;
    moves_.visit(column_, rows_.cross_products(), scan);
  }
  move_strong_edges(state_, rows_.cross_products(), sweep_ % 2 == 1);
  rows_.draw_values(state_);

  if (learns_) {
    if (sweep_ >= kSweepsBeforeWeights && sweep_ % kSweepsPerWeights == 0 &&
        !observed_.has_items()) {
      rows_.draw_weights(state_);
    }
    state_.edge_prior.learn(state_.links, state_.stream);
    state_.scale_prior.learn(state_.scales, state_.stream, state_.n);
  }
  if (sweep_ >= discarded) {
    keep_draw();
  }
  column_ = 0;
  ++sweep_;
}

// An item's latent variable has no unit, so its variance is set to 1.
void Chain::keep_draw() {
  const int p = state_.size();
  for (std::vector<double>* sums : {&draws_.covariances, &draws_.partial_correlations}) {
    sums->resize(packed_place(0, p));
  }
  draws_.edges.resize(packed_place(0, p));

  state_.inverse.flush();
  Eigen::ArrayXd deviations = std::sqrt(rows_.inflation()) / state_.scales.array();
  for (int j = 0; j < p; ++j) {
    if (observed_.variables[j].is_item()) {
      deviations[j] = 1 / std::sqrt(state_.inverse.diagonal()[j]);
    }
    Eigen::Map<Eigen::ArrayXd>(&draws_.covariances[packed_place(0, j)], j + 1) +=
        deviations[j] * deviations.head(j + 1) * state_.inverse.upper(j);
  }

  std::vector<Entry> sample = upper_entries(state_.links, false);
  for (auto& [row, column, value] : sample) {
    value = -value;
    ++draws_.edges[packed_place(row, column)][value > 0 ? 1 : 0];
    draws_.partial_correlations[packed_place(row, column)] += value;
  }
  const std::int64_t kept = sweeps_ - sweeps_ / 2;
  if (std::int64_t{++draws_.count} * Draws::kMostSamples / kept > std::ssize(draws_.samples)) {
    sample.shrink_to_fit();
    draws_.samples.push_back(std::move(sample));
  }
}

void Chain::transfer(StateStream& stream) {
  stream.value(sweep_);
  stream.value(column_);
  state_.transfer(stream);
  rows_.transfer(stream);
  draws_.transfer(stream);
}

}  // namespace eagl::bayes
