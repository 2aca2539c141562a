// The second step of the two-step estimates: the likelihood of each pair is maximised over ρ with
// the margins held fixed (Olsson 1979; Olsson, Drasgow and Dorans 1982). The bounds and the
// treatment of empty cells and unlikely rows are those of the R package lavaan.
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

#include "core/linalg/dense.hpp"
#include "core/sample/correlations/cell_probabilities.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/likelihood.hpp"
#include "core/sample/correlations/margins.hpp"
#include "core/sample/correlations/pairs.hpp"

namespace eagl {
namespace {

// Moves half an observation into the empty cell of a 2 × 2 table, and keeps the margins.
template <class Table>
void fill_empty_cell(Table& table) {
  const double shift = table(0, 0) == 0 || table(1, 1) == 0 ? 0.5 : -0.5;
  table(0, 0) += shift;
  table(1, 1) += shift;
  table(0, 1) -= shift;
  table(1, 0) -= shift;
}

template <class Table>
LogLikelihood table_likelihood(const Table& table, const CellProbabilities& cells) {
  LogLikelihood sum;
  for (int b = 0; b < table.cols(); ++b) {
    for (int a = 0; a < table.rows(); ++a) {
      const double count = table(a, b);
      if (count == 0) {
        continue;
      }
      const CellProbabilities::Probability cell = cells.at(a, b);
      sum.value += count * std::log(std::max(cell.value, kLeastCellProbability));
      if (cell.value > kLeastCellProbability) {
        const double inverse = 1 / cell.value;
        const double score = cell.slope * inverse;
        sum.slope += count * score;
        sum.curvature += count * (cell.curvature * inverse - score * score);
      }
    }
  }
  return sum;
}

template <class Table>
double fit_table(const OrdinalMargin& x, const OrdinalMargin& y) {
  Table table = contingency_table<Table>(x.sets, y.sets);
  if ((table.rowwise().sum().array() > 0).count() < 2 ||
      (table.colwise().sum().array() > 0).count() < 2) {
    return kNoEstimate;
  }

  if (table.size() == 4) {
    const Index empty = (table.array() == 0).count();
    if (empty == 2) {
      return table(0, 0) > 0 ? kCorrelationBound : -kCorrelationBound;
    }
    if (empty == 1) {
      fill_empty_cell(table);
    }
    if (table(0, 0) * table(1, 1) == table(0, 1) * table(1, 0)) {
      return 0;
    }
  }

  double products = 0;
  for (int b = 0; b < table.cols(); ++b) {
    for (int a = 0; a < table.rows(); ++a) {
      products += table(a, b) * x.scores[a] * y.scores[b];
    }
  }
  CellProbabilities cells(x, y);
  const auto likelihood = [&](double t) {
    cells.move_to(t);
    return table_likelihood(table, cells);
  };
  return most_likely_correlation(likelihood, products / table.sum(), kCorrelationBound);
}

double polychoric(const OrdinalMargin& x, const OrdinalMargin& y) {
  return std::max(x.sets.levels, y.sets.levels) <= kMostLevels ? fit_table<ContingencyTable>(x, y)
                                                               : fit_table<Matrix>(x, y);
}

// Each row's standard score, the thresholds around its level, and room for its log-likelihood.
using SerialRows = Eigen::Matrix<double, Eigen::Dynamic, 4>;

// Fits the first `count` rows, and again without any that the fit makes too unlikely.
double fit_polyserial(SerialRows& rows, Index count, double start) {
  const auto likelihood = [&](double t) {
    return polyserial_likelihood(rows.col(0).data(), rows.col(1).data(), rows.col(2).data(), count,
                                 t, rows.col(3).data());
  };

  for (double rho = start;;) {
    rho = most_likely_correlation(likelihood, rho, kPolyserialBound);
    const Index fitted = count;
    for (Index i = fitted - 1; i >= 0; --i) {
      if (!is_likely_row(rows(i, 0), rows(i, 3))) {
        rows.row(i) = rows.row(--count);
      }
    }
    if (count == fitted || count < 2) {
      return rho;
    }
  }
}

double polyserial(const double* scores, Index n, const OrdinalMargin& y) {
  SerialRows shared(n + kPadding, 4);
  double* z = shared.col(0).data();
  double* lower = shared.col(1).data();
  double* upper = shared.col(2).data();
  Index count = 0;
  int levels_seen = 0;
  double products = 0;
  for (int level = 0; level < y.sets.levels; ++level) {
    const Index first = count;
    for (Index word = 0; word < y.sets.words; ++word) {
      for (auto bits = y.sets.bits[level * y.sets.words + word]; bits != 0; bits &= bits - 1) {
        z[count] = scores[64 * word + std::countr_zero(bits)];
        count += !std::isnan(z[count]);
      }
    }
    std::fill(lower + first, lower + count, y.thresholds[level]);
    std::fill(upper + first, upper + count, y.thresholds[level + 1]);
    products += y.scores[level] * shared.col(0).segment(first, count - first).sum();
    levels_seen += count > first;
  }
  if (levels_seen < 2 || std::all_of(z, z + count, [&](double value) { return value == z[0]; })) {
    return kNoEstimate;
  }

  shared.middleRows(count, kPadding).setZero();
  return fit_polyserial(shared, count, products / count);
}

// For standard scores with gaps. Without any, the maximum is at Pearson's correlation.
double normal_correlation(const double* x, const double* y, Index n) {
  Index first = 0;
  while (first < n && std::isnan(x[first] + y[first])) {
    ++first;
  }

  double count = 0;
  double sums = 0;
  double differences = 0;
  bool x_varies = false;
  bool y_varies = false;
  for (Index i = first; i < n; ++i) {
    if (!std::isnan(x[i] + y[i])) {
      ++count;
      sums += (x[i] + y[i]) * (x[i] + y[i]);
      differences += (x[i] - y[i]) * (x[i] - y[i]);
      x_varies |= x[i] != x[first];
      y_varies |= y[i] != y[first];
    }
  }
  if (!x_varies || !y_varies) {
    return kNoEstimate;
  }

  // Up to a constant, a row adds log cosh t - ((x + y)² e^-2t + (x - y)² e^2t) / 8.
  const auto likelihood = [&](double t) {
    const double falling = sums * std::exp(-2 * t) / 8;
    const double rising = differences * std::exp(2 * t) / 8;
    const double rho = std::tanh(t);
    return LogLikelihood{.value = count * std::log(std::cosh(t)) - falling - rising,
                         .slope = count * rho + 2 * (falling - rising),
                         .curvature = count * (1 - rho * rho) - 4 * (falling + rising)};
  };
  return most_likely_correlation(likelihood, (sums - differences) / (sums + differences),
                                 kCorrelationBound);
}

}  // namespace

Matrix polychoric_correlations(const Matrix& rows, const std::vector<bool>& ordinal,
                               const std::atomic<bool>* stop) {
  const Index n = rows.rows();
  const Index p = rows.cols();
  if (std::ssize(ordinal) != p) {
    throw std::invalid_argument("each variable must be marked as ordinal or not");
  }

  // A variable's place among those of its kind.
  std::vector<Index> place(p);
  std::vector<Index> items;
  std::vector<Index> continuous;
  for (Index j = 0; j < p; ++j) {
    std::vector<Index>& kind = ordinal[j] ? items : continuous;
    place[j] = std::ssize(kind);
    kind.push_back(j);
  }

  const auto margins = map_columns(std::ssize(items), stop, [&](Index k) {
    auto sets = level_sets(column_of(rows, items[k]), kMostDeclaredLevels);
    if (!sets) {
      throw std::invalid_argument("ordinal variable " + std::to_string(items[k] + 1) +
                                  " has more than " + std::to_string(kMostDeclaredLevels) +
                                  " levels");
    }
    return ordinal_margin(std::move(*sets));
  });

  Matrix scores(n, std::ssize(continuous));
  for_each_index(continuous.size(), true, [&](Index k) {
    throw_if_stopped(stop);
    scores.col(k) = rows.col(continuous[k]);
    to_standard_scores({scores.col(k).data(), static_cast<std::size_t>(n)});
  });
  Matrix products;  // NaN for a pair with gaps
  cross_product(scores, 1.0 / std::max<Index>(n, 1), products);
  const Vector variances = products.diagonal();

  Matrix correlations(p, p);
  fill_pairs(correlations, stop, [&](Index i, Index j) {
    const Index a = place[i];
    const Index b = place[j];
    if (ordinal[i]) {
      return ordinal[j] ? polychoric(margins[a], margins[b])
                        : polyserial(scores.col(b).data(), n, margins[a]);
    }
    if (ordinal[j]) {
      return polyserial(scores.col(a).data(), n, margins[b]);
    }
    if (std::isnan(products(a, b))) {
      return normal_correlation(scores.col(a).data(), scores.col(b).data(), n);
    }
    constexpr double kBelowOne = 1 - std::numeric_limits<double>::epsilon();
    return variances(a) == 0 || variances(b) == 0
               ? kNoEstimate
               : std::clamp(products(a, b), -kBelowOne, kBelowOne);
  });
  return correlations;
}

}  // namespace eagl
