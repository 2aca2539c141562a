#pragma once

// One check for each kind of caution. Each returns what it has explained, beside its message, so
// that later checks can leave that out.

#include <optional>
#include <string>
#include <vector>

#include "core/sample/cautions/cautions.hpp"
#include "core/sample/cautions/relations.hpp"
#include "core/sample/cautions/table.hpp"
#include "core/sample/em_failure.hpp"

namespace eagl::cautions {

// The share of clean Gaussian tables in which one test may raise a caution by chance.
constexpr double kFalseAlarms = 1e-3;

constexpr std::size_t kMostIgnored = 20;  // columns that one message lists for `ignore`

using Finding = std::optional<Message>;

struct CellFinding {
  Finding message;
  std::vector<Cell> cells;
};

struct RowFinding {
  Finding message;
  std::vector<bool> rows;     // whether each row is a copy of an earlier one
  std::vector<int> clusters;  // per row, from 0, the same for a row and its copies; or empty
  bool exact = false;         // copies, and not near copies
};

CellFinding check_missing_codes(const CautionInput& input, const Table& given);
Finding check_few_pairs(const CautionInput& input, const Table& given);

// For each row, the first of which it is a copy, or else itself. Empty if chance explains them.
Indices find_exact_copies(const CautionInput& input, const Indices& columns);
Indices find_near_copies(const CautionInput& input);
RowFinding check_duplicate_rows(const CautionInput& input);

// The columns that are not negative and have nearly the same sum in every row, or none.
Indices find_shares(const Table& given);
Message describe_shares(const CautionInput& input, const Table& given, const Indices& shares);
bool has_constant_sum(const Matrix& covariance);
Message describe_constant_sum(std::span<const std::string> names, const Indices& columns);

// The columns that look like raw counts, or none.
Indices find_counts(const Table& given);
Finding check_counts(const CautionInput& input, const Table& given, const Indices& counts);

struct ItemFindings {
  Finding rare;
  Finding ordinal;
};

// These two pass over the columns that `explained` flags.
CellFinding check_extreme_values(const CautionInput& input, const Table& given, const Table& fitted,
                                 const std::vector<bool>& explained);
ItemFindings check_items(const CautionInput& input, const Table& given,
                         const std::vector<bool>& explained);

struct Dependence {
  Finding message;
  double neighbour_correlation = 0;  // of each row with the one before, or the last of its group
  bool wanders = false;              // like random walks, which correlate closely by chance
  bool chose_blocks = false;
  Irregularities irregularities;  // its clusters, serial dependence and seasons
};

Dependence check_dependent_rows(const CautionInput& input, const Table& given, const Table& fitted,
                                const std::vector<bool>& copied);

// The part of that which looks at the order of the rows.
Dependence check_series(const CautionInput& input, const Table& given, const Table& fitted,
                        const std::vector<bool>& copied);

// `given` is null where there is only a matrix.
Finding describe_collinear(std::span<const std::string> names, const Table* given,
                           const std::vector<Relation>& relations);
bool are_dummies(const Table& given, const Relation& relation);

inline bool uses_ranks(const CautionInput& input) {
  return input.correlation == "spearman" || input.correlation == "kendall" ||
         input.transform == "nonparanormal";
}

inline bool takes_logarithms(const CautionInput& input) {
  return input.transform == "log" || input.transform == "clr";
}

inline bool uses_changes(const CautionInput& input) {
  return input.transform == "difference" || input.transform == "log-return";
}

// For `rows` that have gaps. EM estimates only Pearson's correlations.
inline Mention way_to_keep_gaps(const CautionInput& input, const Matrix& rows,
                                std::span<const int> subjects) {
  return {"missing",
          input.correlation == "pearson" && em_suits(rows, subjects) ? "em" : "pairwise"};
}

// With few rows, Spearman's correlations fit no data and need a repair, which is slow and makes
// edges too strong. Normal scores never do, and work with EM, but would replace another transform.
inline Mention way_to_fit_ranks(const CautionInput& input) {
  const bool wide = 2 * input.given.cols() > input.given.rows();
  return (wide || input.may_use_em) && input.transform == "none" && input.correlation == "pearson"
             ? Mention{"transform", "nonparanormal"}
             : Mention{"correlation", "spearman"};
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
