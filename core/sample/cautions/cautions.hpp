#pragma once

// Signs that a fit of these data would mislead. docs/cautions.md has the rules and their limits.

#include <atomic>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "core/linalg/matrix.hpp"
#include "core/notes/message.hpp"

namespace eagl {

struct CautionInput {
  // n × p, as the user gave it, less the rows and columns that are not fitted. NaN where missing.
  const Matrix& given;
  // The same cells after the transform, with covariates and class means regressed out. Passing
  // `given` itself, where they are equal, saves time.
  const Matrix& fitted;
  std::span<const std::string> names;
  std::span<const std::int64_t> row_numbers;  // in the user's table; empty means 1, 2, ...
  std::string_view transform = "none";        // nonparanormal, log, clr, difference, log-return
  std::string_view correlation = "pearson";   // spearman, kendall, polychoric
  std::string_view fold_by = "random";        // blocks, or the name of a column
  std::span<const int> groups;                // per row, from 0, unless folds are random
  std::string_view repeated_identifier;       // an identifier column whose values repeat, if any
  std::span<const int> identifiers;           // per row, from 0, its value in that column
  const std::atomic<bool>* stop = nullptr;
};

// At most one note for each code, in this order: collinear, compositional, dependent-rows,
// duplicate-rows, extreme-values, missing-code, few-pairs, counts, ordinal.
Notes find_cautions(const CautionInput& input);

// What a covariance or correlation matrix of n rows can show: collinear and compositional. With
// n = 0, for unknown, the matrix is taken to be exact.
Notes find_cautions(const Matrix& covariance, std::int64_t n, std::span<const std::string> names);

}  // namespace eagl
