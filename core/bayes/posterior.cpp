#include "core/bayes/posterior.hpp"

#include <algorithm>

#include "core/linalg/parallel.hpp"
#include "core/sample/cautions/table.hpp"

namespace eagl::bayes {
namespace {

constexpr double kIntervalTail = 0.025;

// Pairs with equal probabilities are taken or left together, so that their order does not matter.
void select_graph(std::vector<PairPosterior>& pairs, double fdr) {
  std::vector<double> likely;
  for (const PairPosterior& pair : pairs) {
    if (pair.probability >= 0.5) {
      likely.push_back(pair.probability);
    }
  }
  std::ranges::sort(likely, std::greater());
  double least = HUGE_VAL;
  double false_edges = 0;
  for (std::size_t k = 0; k < likely.size(); ++k) {
    false_edges += 1 - likely[k];
    if (false_edges <= fdr * static_cast<double>(k + 1) &&
        (k + 1 == likely.size() || likely[k + 1] < likely[k])) {
      least = likely[k];
    }
  }
  for (PairPosterior& pair : pairs) {
    pair.selected = pair.probability >= least;
  }
}

void describe(PairDetails& details, const PairPosterior& pair, std::span<const Draws> chains) {
  const std::pair wanted(pair.column, pair.row);
  const auto value_in = [&](const std::vector<Entry>& sample) {
    const auto found = std::ranges::lower_bound(sample, wanted, {}, column_then_row);
    return found != sample.end() && column_then_row(*found) == wanted ? found->value : 0;
  };
  Matrix trace(chains.front().samples.size(), chains.size());
  for (Index chain = 0; chain < trace.cols(); ++chain) {
    std::ranges::transform(chains[chain].samples, trace.col(chain).data(), value_in);
  }
  std::vector<double> values(trace.data(), trace.data() + trace.size());
  details.lower = cautions::quantile(values, kIntervalTail);
  details.upper = cautions::quantile(values, 1 - kIntervalTail);
  details.mixing = mixing_of(trace);
}

}  // namespace

Posterior pool_chains(std::span<const Draws> chains, int size, double fdr) {
  Posterior posterior{Matrix(size, size)};
  posterior.pairs.reserve(packed_place(0, size));
  const double each = chains.front().count;
  const double all = each * static_cast<double>(chains.size());
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i <= j; ++i) {
      const std::size_t at = packed_place(i, j);
      double covariance = 0;
      double partial = 0;
      for (const Draws& chain : chains) {
        covariance += chain.covariances[at];
        partial += chain.partial_correlations[at];
      }
      double edges = 0;
      int most = 0;
      int fewest = chains.front().count;
      for (const Draws& chain : chains) {
        const int own = chain.edges[at][partial > 0 ? 1 : 0];
        edges += own;
        most = std::max(most, own);
        fewest = std::min(fewest, own);
      }
      posterior.covariance(i, j) = posterior.covariance(j, i) = covariance / all;
      if (i < j) {
        posterior.pairs.push_back({i, j, edges / all, partial / all, (most - fewest) / each});
      }
    }
  }
  select_graph(posterior.pairs, fdr);

  for (std::size_t k = 0; k < posterior.pairs.size(); ++k) {
    if (posterior.pairs[k].selected || posterior.pairs[k].spread > kDisagreement) {
      posterior.details.push_back({k});
    }
  }
  for_each_index(posterior.details.size(), true, [&](std::size_t k) {
    describe(posterior.details[k], posterior.pairs[posterior.details[k].pair], chains);
  });
  return posterior;
}

}  // namespace eagl::bayes
