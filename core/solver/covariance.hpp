#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "core/linalg/parallel.hpp"

namespace eagl {

// A view of a positive semidefinite S: either the matrix, or the centred rows that it comes from.
class CovarianceView {
 public:
  CovarianceView() = default;

  // p × p.
  static CovarianceView of_matrix(const double* matrix, int p) { return {matrix, 0, p, nullptr}; }

  // S = X'X / n, for an n × p matrix X that is stored by columns. Where a column is zero, one of
  // the p `stand_ins` may give the variance.
  static CovarianceView of_rows(const double* rows, int n, int p,
                                const double* stand_ins = nullptr) {
    return {rows, n, p, stand_ins};
  }

  int size() const { return size_; }
  bool is_matrix() const { return rows_ == 0; }
  int rows() const { return rows_; }

  // Column j of S if that is held, and otherwise of X.
  const double* stored_column(int j) const {
    return values_ + static_cast<std::size_t>(is_matrix() ? size_ : rows_) * j;
  }

  double operator()(int i, int j) const {
    return is_matrix() ? stored_column(j)[i] : mean_product(i, j);
  }

  // Calls visit(b, values) with values[a] = S(variables[a], variables[b]), in tiles and perhaps
  // from several threads. The variables must rise.
  template <class Visit>
  void for_each_column(std::span<const int> variables, bool parallel, const Visit& visit) const {
    if (!is_matrix()) {
      for_each_computed_column(variables, false, parallel, visit);
      return;
    }
    for_each_index(variables.size(), parallel, [&](int b) {
      const double* column = stored_column(variables[b]);
      visit(b, variables.size() < size_ ? pick(column, variables) : column);
    });
  }

  // The same for rows alone, in any order of the variables. With `upper`, only a ≤ b is set.
  void for_each_computed_column(std::span<const int> variables, bool upper, bool parallel,
                                const std::function<void(int, const double*)>& visit) const;

  // values[places[0]], values[places[1]], ..., valid until this thread picks again.
  static const double* pick(const double* values, std::span<const int> places);

 private:
  CovarianceView(const double* values, int rows, int size, const double* stand_ins)
      : values_(values), stand_ins_(stand_ins), rows_(rows), size_(size) {}

  double mean_product(int i, int j) const;

  const double* values_ = nullptr;
  const double* stand_ins_ = nullptr;
  int rows_ = 0;
  int size_ = 0;
};

}  // namespace eagl
