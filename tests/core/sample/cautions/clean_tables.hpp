#pragma once

#include <cmath>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "../../draws.hpp"

namespace eagl::test {

inline std::vector<std::string> numbered_names(Index p) {
  std::vector<std::string> names;
  for (Index j = 1; j <= p; ++j) {
    names.push_back(std::string("x").append(std::to_string(j)));
  }
  return names;
}

inline Matrix rounded(const Matrix& values, int decimals) {
  const double factor = std::pow(10, decimals);
  return (values.array() * factor).round() / factor;
}

// Column j has this loading on factor j mod `factors`, and unit variance.
inline Matrix factor_table(Index n, Index p, int factors, double loading, int seed) {
  const Matrix draws = normal_matrix(n, p + factors, seed);
  Matrix table = std::sqrt(1 - loading * loading) * draws.leftCols(p);
  for (Index j = 0; j < p; ++j) {
    table.col(j) += loading * draws.col(p + j % factors);
  }
  return table;
}

// A large model takes long to make, so one of each kind and size serves every draw.
inline const Gaussian& paper_gaussian(int number, int p, int seed) {
  static std::map<std::pair<int, int>, Gaussian> models;
  const std::pair key(number, p);
  if (p <= 100 || !models.contains(key)) {
    try {
      models.insert_or_assign(key, Gaussian(paper_truth(number, p, -seed)));
    } catch (const std::invalid_argument&) {
      models.insert_or_assign(key, Gaussian(paper_truth(1, p)));
    }
  }
  return models.at(key);
}

constexpr int kCleanKinds = 11;

// Gaussian rows with nothing wrong. By seed mod 11 they are independent (0), of the paper's models
// (1 to 7, or its first where p does not suit), or of strong factors (8 to 10). Other seeds vary
// the means, scales and rounding.
inline Matrix clean_table(int n, int p, int seed) {
  const int kind = seed % kCleanKinds;
  const int draw = seed + 7919 * n + 104729 * p;
  Matrix table;
  if (kind == 0) {
    table = normal_matrix(n, p, draw);
  } else if (kind <= 7) {
    table = paper_gaussian(kind, p, draw).draw(n, stream(draw));
  } else {
    table = factor_table(n, p, kind == 10 ? 3 : 1, kind == 8 ? 0.8 : 0.95, draw);
  }

  RandomStream units = stream(draw + 1'000'000'000);
  switch (seed / kCleanKinds % 5) {
    case 1:
      return rounded(table, 2);
    case 2:
      return rounded(table.array() + 99, 2);
    case 3:
    case 4:
      for (auto column : table.colwise()) {
        const double mean = 100 * units.uniform();
        column = column.array() * std::pow(10, 4 * units.uniform() - 1) + mean;
      }
      return seed / kCleanKinds % 5 == 3 ? table : rounded(table, 3);
    default:
      return table;
  }
}

}  // namespace eagl::test
