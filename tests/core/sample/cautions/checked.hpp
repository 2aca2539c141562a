#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <fstream>
#include <sstream>
#include <string>

#include "clean_tables.hpp"
#include "core/sample/cautions/cautions.hpp"

namespace eagl::test {

struct Size {
  int n = 0;
  int p = 0;
  double gaps = 0;  // share of the cells
};

// The cautions of one table, as text.
struct Checked {
  std::string codes;  // separated by spaces
  std::string text;   // with options as on the command line

  explicit Checked(const Notes& notes) {
    for (const Note& note : notes) {
      CHECK(note.level == Note::Level::caution);
      codes += codes.empty() ? "" : " ";
      codes += note.code;
      text += note.message.text(
          [](const Mention& mention) { return "--" + mention.option + " " + mention.value; });
    }
  }

  bool says(const std::string& words) const {
    const bool found = text.find(words) != std::string::npos;
    if (!found) {
      MESSAGE(text);
    }
    return found;
  }
};

// Columns are named x1, x2, ...
inline Cautions cautions_with(CautionInput input) {
  const std::vector<std::string> names = numbered_names(input.given.cols());
  input.names = names;
  return find_cautions(input);
}

inline Checked checked_with(const CautionInput& input) {
  return Checked(cautions_with(input).notes);
}

inline Irregularities irregularities_of(const Matrix& table) {
  return cautions_with({.given = table, .fitted = table}).irregularities;
}

inline Checked checked(const Matrix& table) {
  return checked_with({.given = table, .fitted = table});
}

// The numbers of a file in tests/inputs/misleading.
inline Matrix misleading_table(const std::string& name, int header_lines = 1) {
  std::ifstream file(std::string(EAGL_TESTS_DIR "/inputs/misleading/") + name);
  std::vector<double> cells;
  Index rows = -header_lines;
  for (std::string line; std::getline(file, line); ++rows) {
    std::istringstream fields(line + ',');
    for (std::string field; rows >= 0 && std::getline(fields, field, ',');) {
      cells.push_back(field.empty() ? NAN : std::stod(field));
    }
  }
  REQUIRE(rows > 0);
  return Matrix::Map(cells.data(), std::ssize(cells) / rows, rows).transpose();
}

// Answers from 1 to 5 with one common factor.
inline Matrix likert_table(Index n, Index p, int seed) {
  return (factor_table(n, p, 1, 0.6, seed).array() + 3).round().max(1).min(5);
}

inline Matrix with_gaps(Matrix table, double share, int seed) {
  RandomStream gaps = stream(seed);
  for (double& value : table.reshaped()) {
    value = gaps.uniform() < share ? NAN : value;
  }
  return table;
}

// Independent AR(1) series.
inline Matrix series_table(Index n, Index p, double memory, int seed) {
  Matrix table = normal_matrix(n, p, seed);
  for (Index i = 1; i < n; ++i) {
    table.row(i) += memory * table.row(i - 1);
  }
  return table;
}

inline Matrix shares_table(Index n, Index p, int seed) {
  const Eigen::ArrayXXd amounts = normal_matrix(n, p, seed).array().exp();
  return amounts.colwise() / amounts.rowwise().sum();
}

inline Matrix centred_logs(const Matrix& table) {
  const Matrix logs = table.array().log();
  return logs.colwise() - logs.rowwise().mean();
}

inline Checked checked_covariance(const Matrix& table, bool as_correlations) {
  Matrix centred = table.rowwise() - table.colwise().mean();
  if (as_correlations) {
    centred.colwise().normalize();
  }
  Matrix covariance;
  cross_product(centred, 1, covariance);
  return Checked(find_cautions(covariance, table.rows(), numbered_names(table.cols())));
}

}  // namespace eagl::test
