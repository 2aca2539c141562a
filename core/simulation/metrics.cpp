#include "core/simulation/metrics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/applications/confusion.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/solver/inverse_trace.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

// What of an estimate a metric compares with the truth.
enum class Compares { precision, likelihood, graph, weights, intervals, lags };

// What several metrics share. Each part is filled only if a metric needs it.
struct Comparison {
  const Estimate& estimate;
  const SparseSymmetric& truth;
  std::span<const Entry> true_lags;
  std::optional<InverseTrace> forward;  // log det Ω and tr(Ω⁻¹Ω̂)
  std::optional<InverseTrace> reverse;  // log det Ω̂ and tr(Ω̂⁻¹Ω)
  SparseSymmetric difference;           // Ω̂ - Ω
  Confusion entries;                    // over all p² entries
  Confusion edges;                      // over the pairs
  std::vector<Entry> weights;           // the estimate's partial correlations
  std::vector<Entry> lower;
  std::vector<Entry> upper;
  Confusion lags;  // over the effects between two variables
  double lag_squares = 0;

  double pair_count() const { return truth.size * (truth.size - 1.0) / 2; }
};

// Calls visit(row, column, a, b) wherever either list has an entry, with 0 for the other's.
template <class Visit>
void for_each_entry_of_both(const std::vector<Entry>& first, const std::vector<Entry>& second,
                            const Visit& visit) {
  constexpr std::pair kEnd(std::numeric_limits<int>::max(), 0);
  for (auto a = first.begin(), b = second.begin(); a != first.end() || b != second.end();) {
    const std::pair<int, int> of_a = a == first.end() ? kEnd : column_then_row(*a);
    const std::pair<int, int> of_b = b == second.end() ? kEnd : column_then_row(*b);
    const std::pair<int, int> next = std::min(of_a, of_b);
    const double in_first = of_a == next ? a++->value : 0;
    const double in_second = of_b == next ? b++->value : 0;
    visit(next.second, next.first, in_first, in_second);
  }
}

void tally(Confusion& counts, bool estimated, bool real, double weight) {
  counts.true_positives += estimated && real ? weight : 0;
  counts.false_positives += estimated && !real ? weight : 0;
  counts.false_negatives += !estimated && real ? weight : 0;
}

void count_the_rest(Confusion& counts, double all) {
  counts.true_negatives =
      all - counts.true_positives - counts.false_positives - counts.false_negatives;
}

// A graph stands for a precision matrix, whose diagonal is not zero.
bool compare_graphs(Comparison& c) {
  const std::optional<std::vector<Entry>> graph = c.estimate.layer(LayerRole::graph);
  for_each_entry_of_both(graph ? *graph : c.estimate.precision.entries, c.truth.entries,
                         [&](int row, int column, double estimated, double real) {
                           const bool diagonal = row == column;
                           tally(c.entries, estimated != 0 || (graph && diagonal), real != 0,
                                 diagonal ? 1 : 2);
                           tally(c.edges, estimated != 0, real != 0, diagonal ? 0 : 1);
                         });
  count_the_rest(c.entries, 1.0 * c.truth.size * c.truth.size);
  count_the_rest(c.edges, c.pair_count());
  return graph || !c.estimate.precision.entries.empty();
}

// The truth has no effect beyond the first lag.
bool compare_lags(Comparison& c) {
  const std::optional<std::vector<Entry>> effects = c.estimate.layer(LayerRole::lagged);
  const std::optional<std::vector<Entry>> lags = c.estimate.layer(LayerRole::lag);
  if (!effects || !lags || c.true_lags.empty()) {
    return false;
  }
  const auto add = [&](int from, int to, double estimated, double real) {
    tally(c.lags, estimated != 0, real != 0, from == to ? 0 : 1);
    c.lag_squares += (estimated - real) * (estimated - real);
  };
  std::vector<Entry> first;
  for (std::size_t at = 0; at < effects->size(); ++at) {
    const Entry& effect = (*effects)[at];
    (*lags)[at].value == 1 ? first.push_back(effect)
                           : add(effect.row, effect.column, effect.value, 0);
  }
  for_each_entry_of_both(first, {c.true_lags.begin(), c.true_lags.end()}, add);
  return true;
}

// Returns whether the estimate has that part.
bool compare(Compares part, Comparison& c) {
  const SparseSymmetric& precision = c.estimate.precision;
  const auto take = [](std::optional<std::vector<Entry>> layer, std::vector<Entry>& entries) {
    entries = layer ? std::move(*layer) : std::vector<Entry>();
    return layer.has_value();
  };
  switch (part) {
    case Compares::graph:
      return compare_graphs(c);
    case Compares::lags:
      return compare_lags(c);
    case Compares::weights:
      return take(weights_of(c.estimate), c.weights);
    case Compares::intervals:
      return take(c.estimate.layer(LayerRole::lower), c.lower) &&
             take(c.estimate.layer(LayerRole::upper), c.upper);
    case Compares::likelihood:
      try {
        c.reverse = precision.entries.empty() ? std::nullopt : inverse_trace(precision, c.truth);
        c.forward = c.reverse ? inverse_trace(c.truth, precision) : std::nullopt;
      } catch (const TooDense&) {
        return false;
      }
      return true;
    default:
      c.difference.size = c.truth.size;
      c.difference.entries.reserve(precision.entries.size() + c.truth.entries.size());
      for_each_entry_of_both(precision.entries, c.truth.entries,
                             [&](int row, int column, double estimated, double real) {
                               c.difference.entries.push_back({row, column, estimated - real});
                             });
      return !precision.entries.empty();
  }
}

// tr(A⁻¹B) - log det(A⁻¹B) - p
double divergence(const std::optional<InverseTrace>& a, const std::optional<InverseTrace>& b,
                  int p) {
  return a && b ? a->trace + a->log_det - b->log_det - p : undefined;
}

double kll(const Comparison& c) {
  return divergence(c.forward, c.reverse, c.truth.size);
}

double rkll(const Comparison& c) {
  return divergence(c.reverse, c.forward, c.truth.size);
}

double frobenius(const Comparison& c) {
  double squares = 0;
  for (const auto& [row, column, value] : c.difference.entries) {
    squares += (row == column ? 1 : 2) * value * value;
  }
  return std::sqrt(squares);
}

double spectral(const Comparison& c) {
  return spectral_norm(c.difference);
}

double l1(const Comparison& c) {
  std::vector<double> sums(c.difference.size);
  for (const auto& [row, column, value] : c.difference.entries) {
    sums[column] += std::abs(value);
    sums[row] += row == column ? 0 : std::abs(value);
  }
  return *std::max_element(sums.begin(), sums.end());
}

double trace(const SparseSymmetric& matrix) {
  const std::vector<double> values = diagonal(matrix);
  return std::accumulate(values.begin(), values.end(), 0.0);
}

double rte(const Comparison& c) {
  return std::abs(1 - trace(c.estimate.precision) / trace(c.truth));
}

double entry_umcc(const Comparison& c) {
  return umcc(c.entries);
}

double entry_accuracy(const Comparison& c) {
  return balanced_accuracy(c.entries);
}

double share(double part, double rest) {
  return part + rest > 0 ? part / (part + rest) : undefined;
}

double edge_precision(const Comparison& c) {
  return share(c.edges.true_positives, c.edges.false_positives);
}

double edge_recall(const Comparison& c) {
  return share(c.edges.true_positives, c.edges.false_negatives);
}

double edge_specificity(const Comparison& c) {
  return share(c.edges.true_negatives, c.edges.false_positives);
}

double false_discovery_proportion(const Comparison& c) {
  return c.edges.false_positives / std::max(c.edges.false_positives + c.edges.true_positives, 1.0);
}

double edge_f1(const Comparison& c) {
  return share(2 * c.edges.true_positives, c.edges.false_positives + c.edges.false_negatives);
}

double edge_mcc(const Comparison& c) {
  return 2 * umcc(c.edges) - 1;
}

double max_error(const Comparison& c) {
  double largest = 0;
  for (const Entry& entry : c.difference.entries) {
    largest = std::max(largest, std::abs(entry.value));
  }
  return largest;
}

// Of `count` points, which are (0, 0) beyond those that are given. It is undefined if either
// coordinate is constant but for rounding, as the strengths of a ring are.
double correlation_of_points(const std::vector<std::pair<double, double>>& points, double count) {
  constexpr double kRounding = 1e-12;
  double mean_x = 0;
  double mean_y = 0;
  for (const auto& [x, y] : points) {
    mean_x += x / count;
    mean_y += y / count;
  }
  const double zeros = count - static_cast<double>(points.size());
  double xx = zeros * mean_x * mean_x;
  double xy = zeros * mean_x * mean_y;
  double yy = zeros * mean_y * mean_y;
  for (const auto& [x, y] : points) {
    xx += (x - mean_x) * (x - mean_x);
    xy += (x - mean_x) * (y - mean_y);
    yy += (y - mean_y) * (y - mean_y);
  }
  const bool varies = std::sqrt(xx / count) > kRounding * std::abs(mean_x) &&
                      std::sqrt(yy / count) > kRounding * std::abs(mean_y);
  return varies ? xy / std::sqrt(xx * yy) : undefined;
}

double weight_correlation(const Comparison& c) {
  std::vector<std::pair<double, double>> points;
  for_each_entry_of_both(
      c.weights, partial_correlations(c.truth),
      [&](int, int, double estimated, double real) { points.emplace_back(estimated, real); });
  return correlation_of_points(points, c.pair_count());
}

double strength_correlation(const Comparison& c) {
  std::vector<std::pair<double, double>> strengths(c.truth.size);
  for_each_entry_of_both(c.weights, partial_correlations(c.truth),
                         [&](int row, int column, double estimated, double real) {
                           for (const int node : {row, column}) {
                             strengths[node].first += std::abs(estimated);
                             strengths[node].second += std::abs(real);
                           }
                         });
  return correlation_of_points(strengths, c.truth.size);
}

double interval_coverage(const Comparison& c) {
  const std::vector<Entry> edges = partial_correlations(c.truth);
  double covered = 0;
  double missed = 0;
  for (std::size_t k = 0; k < c.lower.size(); ++k) {
    const auto pair = column_then_row(c.lower[k]);
    const auto edge = std::ranges::lower_bound(edges, pair, {}, column_then_row);
    const double real = edge != edges.end() && column_then_row(*edge) == pair ? edge->value : 0;
    covered += c.lower[k].value <= real && real <= c.upper[k].value ? 1 : 0;
    missed += real < c.lower[k].value || c.upper[k].value < real ? 1 : 0;
  }
  return share(covered, missed);
}

double lag_error(const Comparison& c) {
  return std::sqrt(c.lag_squares);
}

double lag_precision(const Comparison& c) {
  return share(c.lags.true_positives, c.lags.false_positives);
}

double lag_recall(const Comparison& c) {
  return share(c.lags.true_positives, c.lags.false_negatives);
}

struct Definition : Metric {
  Compares compares;
  double (*evaluate)(const Comparison&);
};

// clang-format off
constexpr Definition definitions[] = {
    {{"kll", "Kullback-Leibler loss", false}, Compares::likelihood, kll},
    {{"rkll", "reverse Kullback-Leibler loss", false}, Compares::likelihood, rkll},
    {{"frobenius", "Frobenius norm of the error", false}, Compares::precision, frobenius},
    {{"spectral", "spectral norm of the error", false}, Compares::precision, spectral},
    {{"l1", "largest column sum of the absolute error", false}, Compares::precision, l1},
    {{"rte", "relative trace error", false}, Compares::precision, rte},
    {{"umcc", "Matthews correlation of the non-zero pattern, on [0, 1]", true},
     Compares::graph, entry_umcc},
    {{"ba", "balanced accuracy of the non-zero pattern", true}, Compares::graph, entry_accuracy},
    {{"precision", "share of the estimated edges that are true", true},
     Compares::graph, edge_precision},
    {{"recall", "share of the true edges that are estimated", true}, Compares::graph, edge_recall},

    {{"specificity", "share of the absent edges that are left out", true},
     Compares::graph, edge_specificity},
    {{"fdp", "share of the estimated edges that are false, or 0 without any", false},
     Compares::graph, false_discovery_proportion},
    {{"f1", "harmonic mean of precision and recall", true}, Compares::graph, edge_f1},
    {{"edge_mcc", "Matthews correlation of the edges", true}, Compares::graph, edge_mcc},
    {{"weight_correlation", "correlation of the partial correlations with the true ones", true},
     Compares::weights, weight_correlation},
    {{"strength_correlation", "correlation of the nodes' strengths with the true ones", true},
     Compares::weights, strength_correlation},
    {{"coverage", "share of the intervals that hold the true partial correlation", true},
     Compares::intervals, interval_coverage},
    {{"max_error", "largest absolute error of an entry", false}, Compares::precision, max_error},
    {{"lag_error", "Frobenius norm of the error in the lagged effects", false},
     Compares::lags, lag_error},
    {{"lag_precision", "share of the estimated lagged edges that are true", true},
     Compares::lags, lag_precision},
    {{"lag_recall", "share of the true lagged edges that are estimated", true},
     Compares::lags, lag_recall},
};
// clang-format on
constexpr int kUsualMetrics = 10;

}  // namespace

const std::vector<Metric>& metrics() {
  static const std::vector<Metric> list(std::begin(definitions), std::end(definitions));
  return list;
}

const Metric* find_metric(std::string_view name) {
  const auto* found = std::ranges::find(definitions, name, &Metric::name);
  return found == std::end(definitions) ? nullptr : found;
}

const std::vector<std::string>& usual_metrics() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> first(kUsualMetrics);
    std::transform(definitions, definitions + kUsualMetrics, first.begin(),
                   [](const Metric& metric) { return metric.name; });
    return first;
  }();
  return names;
}

std::optional<std::vector<Entry>> graph_of(const Estimate& estimate) {
  std::optional<std::vector<Entry>> graph = estimate.layer(LayerRole::graph);
  if (!graph && !estimate.precision.entries.empty()) {
    graph = estimate.precision.entries;
  }
  if (graph) {
    std::erase_if(*graph, [](const Entry& at) { return at.row == at.column || at.value == 0; });
  }
  return graph;
}

// A matrix with a diagonal entry that is not positive has no partial correlations.
std::optional<std::vector<Entry>> weights_of(const Estimate& estimate) {
  std::optional<std::vector<Entry>> weights = estimate.layer(LayerRole::partial_correlation);
  if (!weights && !estimate.precision.entries.empty() &&
      std::ranges::min(diagonal(estimate.precision)) > 0) {
    weights = partial_correlations(estimate.precision);
  }
  return weights;
}

std::vector<double> evaluate_metrics(const Estimate& estimate, const SparseSymmetric& truth,
                                     std::span<const std::string> names,
                                     std::span<const Entry> true_lags) {
  if (!estimate.precision.entries.empty() && estimate.precision.size != truth.size) {
    throw std::logic_error("an estimate and its true matrix differ in size");
  }

  Comparison comparison{estimate, truth, true_lags};
  std::map<Compares, bool> has;
  std::vector<double> values;
  for (const std::string& name : names) {
    const auto& metric = static_cast<const Definition&>(*find_metric(name));
    if (!has.contains(metric.compares)) {
      has[metric.compares] = compare(metric.compares, comparison);
    }
    values.push_back(has[metric.compares] ? metric.evaluate(comparison) : undefined);
  }
  return values;
}

}  // namespace eagl
