#include "core/solver/problem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace eagl {
namespace {

// The positive root of 1 / θ - ridge θ = slope.
double positive_root(double slope, double ridge) {
  if (ridge == 0) {
    return slope > 0 ? 1 / slope : std::numeric_limits<double>::infinity();
  }
  const double root = std::sqrt(slope * slope + 4 * ridge);
  return slope > 0 ? 2 / (slope + root) : (root - slope) / (2 * ridge);
}

// 0 and ∞ keep their meaning whatever they multiply.
double weighted(double weight, double lambda) {
  return weight == 0 || std::isinf(weight) ? weight : weight * lambda;
}

}  // namespace

double EntryPenalty::general_minimiser(double variance) const {
  const double slope = variance - ridge * target;
  const double above = positive_root(slope + lasso, ridge);
  return above > target ? above : std::min(positive_root(slope - lasso, ridge), target);
}

void EdgeWeights::set_exceptions(int p, std::span<const Entry> exceptions) {
  std::vector<Entry> merged;
  if (!listed.empty()) {
    auto next = exceptions.begin();
    for (const Entry& pair : listed) {
      double value = lambda;
      for (; next != exceptions.end() && column_then_row(*next) < column_then_row(pair); ++next) {
        merged.push_back(*next);
      }
      if (next != exceptions.end() && column_then_row(*next) == column_then_row(pair)) {
        value = next++->value;
      }
      merged.push_back({pair.row, pair.column, weighted(pair.value, value)});
    }
    merged.insert(merged.end(), next, exceptions.end());
    exceptions = merged;
  }

  starts_.assign(p + 2, 0);
  for (const Entry& entry : exceptions) {
    ++starts_[entry.row + 2];
    ++starts_[entry.column + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());

  rows_.resize(2 * exceptions.size());
  values_.resize(rows_.size());
  for (const auto& [row, column, value] : exceptions) {
    for (const auto& [i, j] : {std::pair(row, column), std::pair(column, row)}) {
      const std::size_t at = starts_[j + 1]++;
      rows_[at] = i;
      values_[at] = value;
    }
  }
}

double EdgeWeights::at(int p, int i, int j) const {
  const std::span<const int> rows = exceptions(j);
  const auto found = std::ranges::lower_bound(rows, i);
  const double value =
      found != rows.end() && *found == i ? values_[starts_[j] + (found - rows.begin())] : lambda;
  return weights == nullptr ? value : weighted(weights[static_cast<std::size_t>(p) * j + i], value);
}

const double* EdgeWeights::column(int p, int j) const {
  // Between calls the column holds `lambda` throughout, but for the rows listed as changed.
  thread_local struct {
    std::vector<double> values;
    std::vector<int> changed;
    std::vector<double> weighted;
    double lambda = 0;
  } cache;

  if (cache.values.size() != p || cache.lambda != lambda) {
    cache.values.assign(p, lambda);
    cache.lambda = lambda;
  } else {
    for (const int row : cache.changed) {
      cache.values[row] = lambda;
    }
  }
  cache.changed.clear();

  if (!rows_.empty()) {
    cache.changed.assign(rows_.begin() + starts_[j], rows_.begin() + starts_[j + 1]);
    for (std::size_t at = starts_[j]; at < starts_[j + 1]; ++at) {
      cache.values[rows_[at]] = values_[at];
    }
  }
  if (weights == nullptr) {
    return cache.values.data();
  }

  const double* column = weights + static_cast<std::size_t>(p) * j;
  cache.weighted.resize(p);
  std::transform(column, column + p, cache.values.begin(), cache.weighted.begin(), weighted);
  return cache.weighted.data();
}

}  // namespace eagl
