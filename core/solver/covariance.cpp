#include "core/solver/covariance.hpp"

#include <algorithm>

#include "core/linalg/dense.hpp"

namespace eagl {

double CovarianceView::mean_product(int i, int j) const {
  if (i == j && stand_ins_ != nullptr && stand_ins_[j] > 0) {
    return stand_ins_[j];
  }
  return Vector::Map(stored_column(i), rows_).dot(Vector::Map(stored_column(j), rows_)) / rows_;
}

const double* CovarianceView::pick(const double* values, std::span<const int> places) {
  thread_local std::vector<double> picked;
  picked.resize(places.size());
  std::ranges::transform(places, picked.begin(), [&](int place) { return values[place]; });
  return picked.data();
}

void CovarianceView::for_each_computed_column(
    std::span<const int> variables, bool upper, bool parallel,
    const std::function<void(int, const double*)>& visit) const {
  constexpr int kStrip = 64;
  const int count = static_cast<int>(variables.size());
  Matrix chosen(rows_, count);
  for (int a = 0; a < count; ++a) {
    chosen.col(a) = Vector::Map(stored_column(variables[a]), rows_);
  }

  for_each_strip(count, kStrip, parallel, [&](int first, int last) {
    Matrix products(upper ? last : count, last - first);
    multiply_transposed(chosen.leftCols(products.rows()), chosen.middleCols(first, last - first),
                        1.0 / rows_, products);
    for (int b = first; b < last; ++b) {
      products(b, b - first) += stand_ins_ != nullptr ? stand_ins_[variables[b]] : 0;
      visit(b, products.col(b - first).data());
    }
  });
}

}  // namespace eagl
