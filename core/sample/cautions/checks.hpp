#pragma once

// One check for each kind of caution. Each returns what it has explained, beside its message, so
// that later checks can leave that out.

#include <optional>
#include <string>
#include <vector>

#include "core/sample/cautions/cautions.hpp"
#include "core/sample/cautions/relations.hpp"
#include "core/sample/cautions/table.hpp"

namespace eagl::cautions {

// The share of clean Gaussian tables in which one test may raise a caution by chance.
constexpr double kFalseAlarms = 1e-3;

using Finding = std::optional<Message>;

struct CellFinding {
  Finding message;
  std::vector<Cell> cells;
};

struct RowFinding {
  Finding message;
  std::vector<bool> rows;  // a flag for each row
};

CellFinding check_missing_codes(const CautionInput& input, const Table& given);
Finding check_few_pairs(const CautionInput& input, const Table& given);
RowFinding check_duplicate_rows(const CautionInput& input, const Indices& columns);

// The columns that are not negative and have nearly the same sum in every row, or none.
Indices find_shares(const Table& given);
Message describe_shares(const CautionInput& input, const Table& given, const Indices& shares);
bool has_constant_sum(const Matrix& covariance);
Message describe_constant_sum(std::span<const std::string> names, const Indices& columns);

// The columns that look like raw counts, or none.
Indices find_counts(const Table& given);
Finding check_counts(const CautionInput& input, const Table& given, const Indices& counts);

// These two pass over the columns that `explained` flags.
CellFinding check_extreme_values(const CautionInput& input, const Table& given, const Table& fitted,
                                 const std::vector<bool>& explained);
Finding check_ordinal(const CautionInput& input, const Table& given,
                      const std::vector<bool>& explained);

struct Dependence {
  Finding message;
  bool wanders = false;  // like random walks, which correlate closely by chance
};

Dependence check_dependent_rows(const CautionInput& input, const Table& given, const Table& fitted,
                                const std::vector<bool>& copied);

// `given` is null where there is only a matrix.
Finding describe_collinear(std::span<const std::string> names, const Table* given,
                           const std::vector<Relation>& relations);
bool are_dummies(const Table& given, const Relation& relation);

inline bool uses_ranks(const CautionInput& input) {
  return input.correlation == "spearman" || input.correlation == "kendall" ||
         input.transform == "nonparanormal";
}

inline bool uses_changes(const CautionInput& input) {
  return input.transform == "difference" || input.transform == "log-return";
}

inline std::int64_t row_number(const CautionInput& input, Index row) {
  return input.row_numbers.empty() ? row + 1 : input.row_numbers[row];
}

inline std::string list_columns(std::span<const std::string> names, const Indices& columns) {
  std::vector<std::string> listed;
  listed.reserve(columns.size());
  for (const Index j : columns) {
    listed.push_back(names[j]);
  }
  return list_names(listed);
}

}  // namespace eagl::cautions
