#include "core/resampling/case_dropping.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/inference/communities.hpp"
#include "core/linalg/matrix.hpp"
#include "core/resampling/resampler.hpp"
#include "core/sample/resamples.hpp"

namespace eagl {
namespace {

// Bridges are not stored with a resample, since the groups may be given later.
constexpr std::span<const NodeStatistic> kStoredStatistics = std::span(kNodeStatistics).first(4);

// Both are NaN if either side does not vary. This one passes over the nodes that are NaN in `a`.
double node_correlation(const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<int> known;
  for (int node = 0; node < std::ssize(a); ++node) {
    if (!std::isnan(a[node])) {
      known.push_back(node);
    }
  }
  if (known.empty()) {
    return NAN;
  }
  const auto centred = [&](const std::vector<double>& values) -> Vector {
    const Eigen::ArrayXd shifted =
        Vector::Map(values.data(), std::ssize(values))(known).array() - values[known[0]];
    return shifted - shifted.mean();
  };
  const Vector x = centred(a);
  const Vector y = centred(b);
  return x.dot(y) / x.norm() / y.norm();
}

double edge_correlation(int size, std::span<const Entry> a, std::span<const Entry> b) {
  const double pairs = 0.5 * size * (size - 1.0);
  const auto covariance = [&](std::span<const Entry> x, std::span<const Entry> y) {
    double products = 0;
    double x_sum = 0;
    double y_sum = 0;
    auto other = y.begin();
    for (const Entry& edge : x) {
      other = std::find_if(other, y.end(), [&](const Entry& one) {
        return column_then_row(one) >= column_then_row(edge);
      });
      products += other != y.end() && column_then_row(*other) == column_then_row(edge)
                      ? edge.value * other->value
                      : 0;
      x_sum += edge.value;
    }
    for (const Entry& edge : y) {
      y_sum += edge.value;
    }
    return products - x_sum * y_sum / pairs;
  };
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

}  // namespace

CaseDropping::CaseDropping(int size, std::vector<Entry> edges, std::vector<int> groups)
    : size_(size),
      edges_(std::move(edges)),
      groups_(groups_for_bridges(std::move(groups), size, edges_)),
      nodes_(centralities(size, edges_)) {
  add_bridges(edges_, groups_, nodes_);
}

void CaseDropping::add(int level, std::span<const Entry> edges, Centralities nodes) {
  add_bridges(edges, groups_, nodes);
  const auto keep = [&](std::size_t statistic, double correlation) {
    correlations_[statistic][level].push_back(std::isfinite(correlation) ? correlation : 0);
  };
  keep(0, edge_correlation(size_, edges_, edges));
  for (std::size_t k = 0; k < kNodeStatistics.size(); ++k) {
    const auto values = kNodeStatistics[k].values;
    keep(k + 1, node_correlation(nodes_.*values, nodes.*values));
  }
}

std::vector<Stability> CaseDropping::coefficients() const {
  std::vector<Stability> found = {
      {"edge", std::isfinite(edge_correlation(size_, edges_, edges_)) ? 0 : NAN}};
  for (const auto& [name, values] : kNodeStatistics) {
    found.push_back({std::string(name),
                     std::isfinite(node_correlation(nodes_.*values, nodes_.*values)) ? 0 : NAN});
  }

  for (std::size_t statistic = 0; statistic < found.size(); ++statistic) {
    for (int level = 0; level < kDropLevels; ++level) {
      const std::vector<double>& all = correlations(statistic, level);
      if (20 * std::ranges::count_if(all, [](double r) { return r > 0.7; }) >
          19 * std::ssize(all)) {
        found[statistic].cs = dropped_share(level);
      }
    }
  }
  return found;
}

void check_case_dropping(const FitOptions& options, Notes& notes) {
  constexpr int kFewestToTrust = 20 * kDropLevels;
  if (options.data.stability < kDropLevels) {
    refuse_input("stability", Mention{"stability"}, " is ", options.data.stability,
                 ", but must be at least ", kDropLevels,
                 ": one resample for each proportion of rows that is dropped");
  }
  if (options.data.stability < kFewestToTrust) {
    add_note(notes, Note::Level::warning, "few-resamples",
             "the correlation stability (CS) coefficient tends to be too high with fewer than 200 "
             "resamples, which is 20 for each of the 10 proportions of rows that are dropped; try ",
             Mention{"stability", "1000"});
  }
}

Sample drop_cases(const Sample& all, std::int64_t number, RandomStream& stream) {
  return subsample(all, rows_at_random(all, 1 - dropped_share(drop_level(number)), stream));
}

Tables measure_centralities(const Resample& resample) {
  Tables tables;
  const std::vector<SparseSymmetric> networks = refit(resample, tables);
  for (std::size_t k = 0; k < networks.size(); ++k) {
    const auto& [size, edges] = networks[k];
    const Centralities nodes = centralities(size, edges, resample.options.selection.stop);
    append_network(tables["stability_nodes/index"], k, networks.size());
    append(tables["stability_nodes/index"], "count", size);
    for (const auto& [name, values] : kStoredStatistics) {
      append_rows(tables["stability_nodes/entries"], {{std::string(name), nodes.*values}});
    }
  }
  return tables;
}

// The details are the CaseDropping.
void summarise_case_dropping(StoredResamples& stored, const SparseSymmetric& precision,
                             const std::vector<int>& groups, ResampleSummary& summary) {
  CaseDropping dropping(precision.size, partial_correlations(precision), groups);
  StoredResamples stored_nodes(stored.results, "stability_nodes");
  for (std::size_t k = 0; k < std::min(stored.size(), stored_nodes.size()); ++k) {
    Centralities nodes;
    for (const auto& [name, values] : kStoredStatistics) {
      std::ranges::copy(stored_nodes.values<double>(k, name), std::back_inserter(nodes.*values));
      (nodes.*values).resize(precision.size);
    }
    dropping.add(drop_level(std::max<std::int64_t>(stored.number(k), 1)),
                 stored.edges(k, precision.size), std::move(nodes));
  }

  for (auto [statistic, cs] : dropping.coefficients()) {
    append(summary.table, "statistic", statistic);
    append(summary.table, "cs", cs);
    std::ranges::replace(statistic, '_', ' ');
    std::string& words = statistic.starts_with("bridge") ? summary.on_bridges : summary.finding;
    words += (words.empty() ? "CS: " : ", ") + statistic + ' ' +
             (std::isnan(cs) ? "undefined" : fixed_text(cs, 2));
  }
  summary.details = std::move(dropping);
}

}  // namespace eagl
