#include "analysis/network/resamples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/wording.hpp"
#include "core/inference/bootstrap.hpp"

namespace eagl::analysis {
namespace {

// Reads the entries that rising rows of GROUP/index own, many rows' at once.
class EntryCursor {
 public:
  EntryCursor(const Results& results, const std::string& group)
      : index(results.read(group + "/index")), results_(results), table_(group + "/entries") {}

  // The rows of `held` that belong to a row of the index.
  std::pair<std::size_t, std::size_t> load(std::size_t row) {
    constexpr std::int64_t kHeld = 1 << 20;
    const std::int64_t start = index.integers("start")[row];
    const std::int64_t count = index.integers("count")[row];
    if (start < first_ || start + count > first_ + static_cast<std::int64_t>(held.size())) {
      const std::int64_t left = results_.reader().rows(table_) - start;
      if (start < 0 || count < 0 || count > left) {
        throw std::invalid_argument("the results are damaged: an index points past /" + table_);
      }
      first_ = start;
      held = results_.read(table_, start, std::min(left, std::max(count, kHeld)));
    }
    return {start - first_, start - first_ + count};
  }

  std::vector<Entry> edges(std::size_t row, int size) {
    const auto [first, last] = load(row);
    const auto& i = held.integers("i");
    const auto& j = held.integers("j");
    const auto& values = held.numbers("value");
    std::vector<Entry> edges;
    for (std::size_t k = first; k < last; ++k) {
      if (i[k] < 1 || i[k] >= j[k] || j[k] > size) {
        throw std::invalid_argument("the results are damaged: /" + table_ + " has no such pair");
      }
      edges.push_back({static_cast<int>(i[k] - 1), static_cast<int>(j[k] - 1), values[k]});
    }
    return edges;
  }

  const Frame index;
  Frame held;

 private:
  const Results& results_;
  std::string table_;
  std::int64_t first_ = 0;
};

ResampleCount count_resamples(const Results& results, const EntryCursor& fitted, const char* kind) {
  return {static_cast<std::int64_t>(fitted.index.size()),
          std::ranges::count(results.read("failures").text("model"), kind)};
}

CaseDropping read_case_dropping(const Results& results, EntryCursor& edges,
                                const SparseSymmetric& precision) {
  CaseDropping dropping(precision.size, partial_correlations(precision));
  EntryCursor nodes(results, "stability_nodes");
  for (std::size_t row = 0; row < std::min(edges.index.size(), nodes.index.size()); ++row) {
    const auto [first, last] = nodes.load(row);
    Centralities centralities;
    for (const auto& [name, values] : kNodeStatistics) {
      const std::vector<double>& stored = nodes.held.numbers(std::string(name));
      (centralities.*values).assign(stored.begin() + first, stored.begin() + last);
      (centralities.*values).resize(precision.size);
    }
    const std::int64_t number = std::max<std::int64_t>(edges.index.integers("replication")[row], 1);
    dropping.add(drop_level(number), edges.edges(row, precision.size), centralities);
  }
  return dropping;
}

}  // namespace

std::string ResampleCount::text() const {
  return counted(fitted, "resample") +
         (failed > 0 ? fmt::format(", and {} more that failed", with_commas(failed)) : "");
}

Resamples read_resamples(const Results& results, const SparseSymmetric& precision) {
  EntryCursor bootstrap(results, "bootstrap");
  EntryCursor stability(results, "stability");
  Resamples resamples{.bootstrap_count = count_resamples(results, bootstrap, "bootstrap"),
                      .stability_count = count_resamples(results, stability, "stability")};
  if (bootstrap.index.size() > 0) {
    resamples.bootstrap =
        summarise_bootstrap(partial_correlations(precision), [&](const auto& visit) {
          for (std::size_t row = 0; row < bootstrap.index.size(); ++row) {
            visit(bootstrap.edges(row, precision.size));
          }
        });
  }
  if (stability.index.size() > 0) {
    resamples.case_dropping = read_case_dropping(results, stability, precision);
  }
  return resamples;
}

Table bootstrap_table(const Resamples& resamples, const std::vector<std::string>& names) {
  std::vector<BootstrappedPair> pairs = resamples.bootstrap;
  std::ranges::stable_sort(pairs, std::greater(), [](const BootstrappedPair& pair) {
    return std::pair(pair.frequency, std::abs(pair.partial_correlation));
  });
  Table table = {{"from", Strings()},  {"to", Strings()},    {"partial_correlation", Doubles()},
                 {"lower", Doubles()}, {"upper", Doubles()}, {"frequency", Doubles()}};
  for (const BootstrappedPair& pair : pairs) {
    append(table, "from", names[pair.row]);
    append(table, "to", names[pair.column]);
    append(table, "partial_correlation", pair.partial_correlation);
    append(table, "lower", pair.lower);
    append(table, "upper", pair.upper);
    append(table, "frequency", pair.frequency);
  }
  return table;
}

Table stability_table(const CaseDropping& case_dropping) {
  Table table;
  for (const auto& [statistic, cs] : case_dropping.coefficients()) {
    append(table, "statistic", statistic);
    append(table, "cs", cs);
  }
  return table;
}

std::string list_coefficients(const CaseDropping& case_dropping) {
  std::vector<std::string> parts;
  for (Stability stability : case_dropping.coefficients()) {
    std::ranges::replace(stability.statistic, '_', ' ');
    parts.push_back(stability.statistic + (std::isnan(stability.cs)
                                               ? " undefined"
                                               : fmt::format(" {:.2f}", stability.cs)));
  }
  return joined(parts);
}

}  // namespace eagl::analysis
