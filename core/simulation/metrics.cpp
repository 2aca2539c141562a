#include "core/simulation/metrics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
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

// What several metrics share.
struct Comparison {
  const SparseSymmetric& estimate;
  const SparseSymmetric& truth;
  std::optional<InverseTrace> forward;  // log det Ω and tr(Ω⁻¹Ω̂)
  std::optional<InverseTrace> reverse;  // log det Ω̂ and tr(Ω̂⁻¹Ω)
  SparseSymmetric difference;           // Ω̂ - Ω
  Confusion entries;                    // over all p² entries
  Confusion edges;                      // over the pairs; true negatives are not counted
};

void tally(Confusion& counts, bool estimated, bool real, double weight) {
  counts.true_positives += estimated && real ? weight : 0;
  counts.false_positives += estimated && !real ? weight : 0;
  counts.false_negatives += !estimated && real ? weight : 0;
}

Comparison compare(const SparseSymmetric& estimate, const SparseSymmetric& truth) {
  Comparison c{estimate, truth};
  try {
    c.reverse = inverse_trace(estimate, truth);
    if (c.reverse) {
      c.forward = inverse_trace(truth, estimate);
    }
  } catch (const TooDense&) {
    c.reverse.reset();
  }

  c.difference.size = truth.size;
  c.difference.entries.reserve(estimate.entries.size() + truth.entries.size());
  auto a = estimate.entries.begin();
  auto b = truth.entries.begin();
  const auto place = [&](auto entry, const SparseSymmetric& matrix) {
    return entry == matrix.entries.end() ? std::pair(matrix.size, 0)
                                         : std::pair(entry->column, entry->row);
  };
  while (a != estimate.entries.end() || b != truth.entries.end()) {
    const auto next = std::min(place(a, estimate), place(b, truth));
    const double estimated = place(a, estimate) == next ? a++->value : 0;
    const double real = place(b, truth) == next ? b++->value : 0;
    const auto [column, row] = next;
    c.difference.entries.push_back({row, column, estimated - real});
    tally(c.entries, estimated != 0, real != 0, row == column ? 1 : 2);
    tally(c.edges, estimated != 0, real != 0, row == column ? 0 : 1);
  }
  c.entries.true_negatives = 1.0 * truth.size * truth.size - c.entries.true_positives -
                             c.entries.false_positives - c.entries.false_negatives;
  return c;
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
  return std::abs(1 - trace(c.estimate) / trace(c.truth));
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

struct Definition {
  Metric metric;
  double (*evaluate)(const Comparison&);
};

constexpr Definition definitions[] = {
    {{"kll", "Kullback-Leibler loss", false}, kll},
    {{"rkll", "reverse Kullback-Leibler loss", false}, rkll},
    {{"frobenius", "Frobenius norm of the error", false}, frobenius},
    {{"spectral", "spectral norm of the error", false}, spectral},
    {{"l1", "largest column sum of the absolute error", false}, l1},
    {{"rte", "relative trace error", false}, rte},
    {{"umcc", "Matthews correlation of the non-zero pattern, on [0, 1]", true}, entry_umcc},
    {{"ba", "balanced accuracy of the non-zero pattern", true}, entry_accuracy},
    {{"precision", "share of the estimated edges that are true", true}, edge_precision},
    {{"recall", "share of the true edges that are estimated", true}, edge_recall},
};

}  // namespace

const std::vector<Metric>& metrics() {
  static const std::vector<Metric> list = [] {
    std::vector<Metric> all;
    for (const Definition& definition : definitions) {
      all.push_back(definition.metric);
    }
    return all;
  }();
  return list;
}

std::vector<double> evaluate_metrics(const SparseSymmetric& estimate,
                                     const SparseSymmetric& truth) {
  std::vector<double> values(std::size(definitions), undefined);
  if (estimate.entries.empty()) {
    return values;
  }
  if (estimate.size != truth.size) {
    throw std::logic_error("an estimate and its true matrix differ in size");
  }

  const Comparison comparison = compare(estimate, truth);
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = definitions[k].evaluate(comparison);
  }
  return values;
}

}  // namespace eagl
