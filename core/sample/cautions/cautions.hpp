#pragma once

// Signs that a fit of these data would mislead. docs/cautions.md has the rules and their limits.

#include <atomic>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/notes/message.hpp"
#include "core/sample/irregularities.hpp"

namespace eagl {

// A column that is no variable: for each row, its level from 0.
struct RowLevels {
  std::string name;
  std::vector<int> levels;
};

struct CautionInput {
  // n × p, as the user gave it, less the rows and columns that are not fitted. NaN where missing.
  const Matrix& given;
  // The same cells after the transform, with covariates and the means of classes or subjects
  // regressed out. Passing `given` itself, where they are equal, saves time.
  const Matrix& fitted;
  std::span<const std::string> names;
  std::span<const std::int64_t> row_numbers;  // in the user's table; empty means 1, 2, ...
  std::string_view transform = "none";        // nonparanormal, log, clr, difference, log-return
  std::string_view correlation = "pearson";   // spearman, kendall, polychoric
  std::string_view fold_by = "random";        // blocks, a column, or empty if the checks may choose
  std::span<const int> groups;                // per row, from 0, unless folds are random
  std::string_view repeated_identifier;       // an identifier column whose values repeat, if any
  std::span<const int> identifiers;           // per row, from 0, its value in that column
  std::span<const RowLevels> slopes;          // the covariates that have one slope
  std::span<const int> subjects;              // per row, from 0, if `fitted` is centred within them
  Index regressed = 0;       // how many other slopes and means were taken out of `fitted`
  bool in_fit = true;        // if not, the options `subject` and `missing` cannot be advised
  bool drops_gaps = false;   // a row with a missing value is left out
  bool may_use_em = false;   // it is used, or may be advised, which rules out rank correlations
  bool has_lags = false;     // a temporal network accounts for a series
  bool allows_lags = false;  // one could
  const std::atomic<bool>* stop = nullptr;
};

struct Cautions {
  // At most one for each code, in this order: collinear, compositional, dependent-rows,
  // duplicate-rows, extreme-values, missing-code, few-pairs, counts, rare-categories, ordinal.
  Notes notes;
  Irregularities irregularities;  // also those whose caution the options silence
  bool chose_blocks = false;  // a note says that folds are blocks, and the caller must see to it
};

Cautions find_cautions(const CautionInput& input);

// What a covariance or correlation matrix of n rows can show: collinear and compositional. With
// n = 0, for unknown, the matrix is taken to be exact.
Notes find_cautions(const Matrix& covariance, std::int64_t n, std::span<const std::string> names);

}  // namespace eagl
