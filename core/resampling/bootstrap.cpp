#include "core/resampling/bootstrap.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/estimators/registry.hpp"
#include "core/resampling/resampler.hpp"
#include "core/sample/resamples.hpp"

namespace eagl {
namespace {

// Keys order the pairs by column and then row.
std::int64_t key_of_pair(const Entry& entry) {
  return std::int64_t{entry.column} << 32 | entry.row;
}

// Of `count` values: the sorted non-zero ones, and zeros for the rest.
double quantile_among_zeros(std::span<const double> sorted, std::int64_t count,
                            double probability) {
  const std::int64_t negatives =
      std::lower_bound(sorted.begin(), sorted.end(), 0.0) - sorted.begin();
  const std::int64_t zeros = count - std::ssize(sorted);
  const auto at = [&](std::int64_t rank) {
    return rank < negatives ? sorted[rank] : rank < negatives + zeros ? 0 : sorted[rank - zeros];
  };
  return quantile_by_rank(count, probability, at);
}

}  // namespace

std::vector<BootstrappedPair> summarise_bootstrap(std::span<const Entry> estimate,
                                                  const ReadResamples& read,
                                                  std::int64_t most_held) {
  struct Tally {
    std::int64_t count = 0;
    std::int64_t next = 0;  // where its next value goes
    double estimate = 0;
  };
  std::unordered_map<std::int64_t, Tally> tallies;
  std::int64_t resamples = 0;
  read([&](std::span<const Entry> edges) {
    ++resamples;
    for (const Entry& edge : edges) {
      ++tallies[key_of_pair(edge)].count;
    }
  });
  for (const Entry& edge : estimate) {
    if (const auto found = tallies.find(key_of_pair(edge)); found != tallies.end()) {
      found->second.estimate = edge.value;
    }
  }
  std::vector<std::int64_t> keys(tallies.size());
  std::transform(tallies.begin(), tallies.end(), keys.begin(),
                 [](auto& item) { return item.first; });
  std::sort(keys.begin(), keys.end());

  std::vector<BootstrappedPair> pairs;
  std::vector<double> values;
  for (std::size_t first = 0, last = 0; first < keys.size(); first = last) {
    std::int64_t held = 0;
    for (; last < keys.size() && held < most_held; ++last) {
      tallies[keys[last]].next = held;
      held += tallies[keys[last]].count;
    }
    values.resize(held);
    read([&](std::span<const Entry> edges) {
      for (const Entry& edge : edges) {
        if (const std::int64_t key = key_of_pair(edge);
            key >= keys[first] && key <= keys[last - 1]) {
          values[tallies[key].next++] = edge.value;
        }
      }
    });

    for (std::size_t k = first; k < last; ++k) {
      const Tally& tally = tallies[keys[k]];
      const std::span<double> own(values.data() + tally.next - tally.count, tally.count);
      std::sort(own.begin(), own.end());
      pairs.push_back(
          {.row = static_cast<std::int32_t>(keys[k] & 0xffffffff),
           .column = static_cast<std::int32_t>(keys[k] >> 32),
           .partial_correlation = tally.estimate,
           .lower = quantile_among_zeros(own, resamples, kLowerQuantile),
           .upper = quantile_among_zeros(own, resamples, kUpperQuantile),
           .frequency = static_cast<double>(tally.count) / static_cast<double>(resamples)});
    }
  }
  return pairs;
}

void check_bootstrap(const FitOptions& options, Notes& /*notes*/) {
  if (estimator_of(options.method).needs == Needs::edge_tests) {
    refuse_input(
        "bootstrap",
        "bootstrap resamples contain repeated rows, which invalidate the tests by which method ",
        options.method.type,
        " selects its edges; use the confidence intervals of those tests, and leave out ",
        Mention{"bootstrap"});
  }
}

Sample draw_with_replacement(const Sample& all, std::int64_t /*number*/, RandomStream& stream) {
  return bootstrap_sample(all, stream);
}

Tables measure_edges(const Resample& resample) {
  Tables tables;
  refit(resample, tables);
  return tables;
}

// The table has the most frequent pairs first. The details are the pairs, by column and then row.
void summarise_edges(StoredResamples& stored, const SparseSymmetric& precision,
                     const std::vector<int>& /*groups*/, ResampleSummary& summary) {
  constexpr double kSteady = 0.95;
  std::vector<BootstrappedPair> pairs =
      summarise_bootstrap(partial_correlations(precision), [&](const auto& visit) {
        for (std::size_t k = 0; k < stored.size(); ++k) {
          visit(stored.edges(k, precision.size));
        }
      });
  summary.details = pairs;

  std::ranges::stable_sort(pairs, std::greater(), [](const BootstrappedPair& pair) {
    return std::pair(pair.frequency, std::abs(pair.partial_correlation));
  });
  Table& table = summary.table;
  add_column(table, "from", pairs, &BootstrappedPair::row);
  add_column(table, "to", pairs, &BootstrappedPair::column);
  add_column(table, "partial_correlation", pairs, &BootstrappedPair::partial_correlation);
  add_column(table, "lower", pairs, &BootstrappedPair::lower);
  add_column(table, "upper", pairs, &BootstrappedPair::upper);
  add_column(table, "frequency", pairs, &BootstrappedPair::frequency);

  const auto steady =
      std::ranges::count_if(pairs, [](const auto& pair) { return pair.frequency >= kSteady; });
  summary.finding = counted(steady, "edge") + " in at least 95% of them";
}

}  // namespace eagl
