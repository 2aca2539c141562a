#pragma once

// Tables with items, gaps, subjects, time and the like, drawn from a known graph, and the edge
// tests that a fit makes of them.

#include <algorithm>
#include <cmath>
#include <set>
#include <string>

#include "core/fit/arguments.hpp"
#include "core/fit/fit.hpp"
#include "core/inference/sample_tests.hpp"
#include "graphs.hpp"

namespace eagl::test {

// 8 edges for every 5 variables, of sizes 0.1 to 0.35, and a quarter of them negative. They shrink
// together if the smallest eigenvalue would be under 0.2.
inline SparseSymmetric questionnaire_graph(int p, RandomStream& random) {
  Matrix partial = Matrix::Zero(p, p);
  for (int edges = 0; edges < 8 * p / 5;) {
    const auto i = random.below(p);
    const auto j = random.below(p);
    if (i != j && partial(i, j) == 0) {
      const double size = 0.1 + 0.25 * random.uniform();
      partial(i, j) = partial(j, i) = random.below(4) == 0 ? -size : size;
      ++edges;
    }
  }
  partial *= std::min(1.0, 0.8 / eigenvalues(partial)(p - 1));
  return to_sparse(Matrix::Identity(p, p) - partial);
}

// What is irregular in a table. The words are those that draw_irregular() looks for.
using Traits = std::set<std::string>;

inline void add_numbers(Dataset& data, const std::string& name, const Vector& values) {
  data.columns.push_back({.name = name, .owned = {values.begin(), values.end()}});
}

// Changes how rows depend on each other, and adds the columns that tell of it. Whatever is added to
// the rows has their own covariance, or is to be taken out again, so the graph stays true.
inline void make_dependent(Matrix& rows, const Matrix& others, const Traits& traits,
                           RandomStream& random, Dataset& data) {
  const Index n = rows.rows();
  const Index p = rows.cols();
  const auto effects = [&](Index count) {
    return normal_matrix(count, p, static_cast<int>(random.below(1 << 30)));
  };
  for (const auto& [trait, a] : {std::pair("series", 0.6), {"slow", 0.9}}) {
    for (Index t = 1; t < n && traits.contains(trait); ++t) {
      rows.row(t) = a * rows.row(t - 1) + std::sqrt(1 - a * a) * rows.row(t);
    }
  }
  if (traits.contains("walk")) {
    for (Index t = 1; t < n; ++t) {
      rows.row(t) += rows.row(t - 1);
    }
    rows += 3 * others;
  }
  if (traits.contains("seasons")) {
    const Matrix days = effects(7);
    for (Index t = 0; t < n; ++t) {
      rows.row(t) += days.row(t % 7);
    }
  }
  if (traits.contains("subjects")) {
    const Matrix levels = traits.contains("own-levels") ? effects(n) : others;
    std::vector<std::string> ids;
    for (Index subject = 0; std::ssize(ids) < n; ++subject) {
      const Index size = traits.contains("few")       ? n / 8
                         : traits.contains("unequal") ? 1 + Index(-9.5 * std::log(random.uniform()))
                                                      : 10;
      for (Index k = 0; k < size && std::ssize(ids) < n; ++k) {
        rows.row(std::ssize(ids)) = (rows.row(std::ssize(ids)) + levels.row(subject)) * M_SQRT1_2;
        ids.push_back("s" + std::to_string(subject));
      }
    }
    data.columns.push_back(text_column("id", ids));
  }
  if (traits.contains("covariates")) {
    const Matrix slopes = effects(4) / 2;
    Vector age(n);
    std::vector<std::string> sites;
    for (Index i = 0; i < n; ++i) {
      age(i) = random.normal();
      const auto site = random.below(3);
      rows.row(i) += age(i) * slopes.row(3) + slopes.row(site);
      sites.push_back("site" + std::to_string(site));
    }
    add_numbers(data, "age", age);
    data.columns.push_back(text_column("site", sites));
  }
}

// Five answers, with the shares 45, 25, 15, 10 and 5%. Every third item is skewed the other way.
inline double skewed_answer(double value, Index item) {
  constexpr double kThresholds[] = {-0.1257, 0.5244, 1.0364, 1.6449};
  const double sign = item % 3 == 0 ? -1 : 1;
  return sign * static_cast<double>(std::ranges::count_if(
                    kThresholds, [&](double threshold) { return sign * value > threshold; }));
}

// About 15% of the cells. With "at-random", five variables are complete, and their observed values
// decide where the others have gaps.
inline void make_gaps(Matrix& rows, const Traits& traits, RandomStream& random) {
  const Matrix centred = rows.rowwise() - rows.colwise().mean();
  const Matrix drivers = std::sqrt(rows.rows()) * centred.leftCols(5).colwise().normalized();
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      if (traits.contains("at-random") ? j >= 5 && random.normal() < 1.5 * drivers(i, j % 5) - 1.6
                                       : traits.contains("gaps") && random.uniform() < 0.15) {
        rows(i, j) = NAN;
      }
    }
  }
}

inline Dataset draw_irregular(const SparseSymmetric& truth, int n, const Traits& traits,
                              RandomStream& random) {
  const Vector scales = map_eigenvalues(to_dense(truth), [](double d) { return 1 / d; })
                            .diagonal()
                            .cwiseSqrt()
                            .cwiseInverse();
  const Gaussian gaussian(truth);
  const auto draw = [&]() -> Matrix {
    return gaussian.draw(n, stream(static_cast<int>(random.below(1 << 30)))) * scales.asDiagonal();
  };

  Dataset data{.rows = n};
  Matrix rows = draw();
  make_dependent(rows, draw(), traits, random, data);
  for (Index i = 0; i < n && traits.contains("heavy"); ++i) {
    rows.row(i) *= std::exp(random.normal() / 2);
  }
  if (traits.contains("skewed") || traits.contains("shares")) {
    rows = rows.array().exp();
  }
  if (traits.contains("shares")) {
    rows.array().colwise() /= rows.rowwise().sum().eval().array();
  }
  for (Index j = 0; j < rows.cols() && traits.contains("items"); ++j) {
    rows.col(j) = rows.col(j).unaryExpr([=](double value) { return skewed_answer(value, j); });
  }
  make_gaps(rows, traits, random);
  for (Index j = 0; j < rows.cols(); ++j) {
    add_numbers(data, "x" + std::to_string(j + 1), rows.col(j));
  }
  return data;
}

// With the checks of a fit, which decide the test, but without its estimate.
inline PreparedFit prepared_for_tests(const Dataset& data, Arguments arguments) {
  arguments["gamma"] = 0.1;
  const FitOptions options = options_of(arguments, false);
  return prepare_fit(clean(data, options.data), options, nullptr);
}

// Means over replications, at q ≤ 0.05.
struct TestRecord {
  double false_share = 0;
  double power = 0;
  double coverage = 0;  // of the edges that have an interval
  double tested = 0;    // the share of the pairs

  void add(const EdgeTests& tests, const SparseSymmetric& truth, double weight) {
    const Matrix rho = true_partial_correlations(truth);
    double found = 0;
    double right = 0;
    double covered = 0;
    double intervals = 0;
    for (const PairTest& pair : tests.pairs) {
      const double value = rho(pair.row, pair.column);
      found += pair.q <= 0.05 ? 1 : 0;
      right += pair.q <= 0.05 && value != 0 ? 1 : 0;
      intervals += value != 0 && !std::isnan(pair.q) ? 1 : 0;
      covered += value != 0 && pair.lower <= value && value <= pair.upper ? 1 : 0;
      tested += std::isnan(pair.q) ? 0 : weight / static_cast<double>(tests.pairs.size());
    }
    false_share += weight * (found - right) / std::max(found, 1.0);
    power += weight * right / std::max(1.0, static_cast<double>(edge_count(truth)));
    coverage += weight * covered / std::max(intervals, 1.0);
  }
};

}  // namespace eagl::test
