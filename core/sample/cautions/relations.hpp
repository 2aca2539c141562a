#pragma once

// The search for columns that are linear functions of others.

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/sample/cautions/table.hpp"

namespace eagl::cautions {

// target = constant + Σ weight · part, in the columns' own units.
struct Relation {
  Index target = 0;
  Indices parts;
  std::vector<double> weights;
  double unexplained = 0;  // 1 - R², adjusted for the number of parts
  bool tentative = false;  // chance could explain it, unless it proves to be a plain sum

  bool is_sum() const { return parts.size() > 1 && weights_near(1); }
  bool exact() const { return unexplained < 1e-6; }
  bool weights_near(double value) const;
  Indices columns() const;  // the parts and the target, in order
};

// Of some columns, from n rows.
struct Moments {
  Matrix correlation;
  Vector deviations;
  std::int64_t n = 0;
};

// The relations that chance does not explain, were it given `tests` tries. Columns are numbered as
// in `moments`. No target is a part of another.
std::vector<Relation> relations_in(const Moments& moments, double tests);

// The regression of the last column on the others, if it is close enough to mislead.
std::optional<Relation> close_relation(const Moments& moments, double tests);

// The inverse, after adding as little to the diagonal as will do. Empty if a little will not.
Matrix ridged_inverse(const Matrix& correlation);

// For each column of `scores`, the earlier column that seems most nearly parallel, or else -1.
Indices likely_copies(const Matrix& scores, const std::atomic<bool>* stop);

// Among some rows and columns of a table.
std::vector<Relation> find_relations(const Table& table, const Indices& rows,
                                     const Indices& columns, const std::atomic<bool>* stop);
std::vector<Relation> find_relations(const Matrix& covariance, std::int64_t n);

}  // namespace eagl::cautions
