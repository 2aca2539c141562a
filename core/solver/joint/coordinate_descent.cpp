#include "core/solver/joint/coordinate_descent.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/matrix.hpp"

namespace eagl {

void descend_by_coordinates(const JointTerms<double>& terms, JointColumn<double>& column,
                            double accuracy) {
  constexpr int kMostPasses = 50;
  const Index count = terms.networks;
  const Index stride = column.stride;
  auto thetas = Matrix::Map(column.thetas, stride, count);
  const auto s = Matrix::Map(column.s, stride, count);
  const auto gram = [&](Index k) {
    return Matrix::Map(column.grams + k * stride * stride, stride, column.size);
  };
  Matrix images(stride, count);
  for (Index k = 0; k < count; ++k) {
    images.col(k) = gram(k).lazyProduct(thetas.col(k).head(column.size));
  }

  Vector a(count);
  Vector b(count);
  Vector x(count);
  double largest = HUGE_VAL;
  for (int pass = 0; pass < kMostPasses && largest > accuracy; ++pass) {
    largest = 0;
    for (Index r = 0; r < column.size; ++r) {
      for (Index k = 0; k < count; ++k) {
        a[k] = terms.weights[k] * gram(k)(r, r) / column.d[k];
        b[k] = a[k] * thetas(r, k) - terms.weights[k] * (s(r, k) + images(r, k) / column.d[k]);
      }
      terms.minimiser->minimise(terms.penalty.times(column.pair_weights[r]), a.data(), b.data(),
                                x.data());
      for (Index k = 0; k < count; ++k) {
        const double step = x[k] - std::exchange(thetas(r, k), x[k]);
        images.col(k) += step * gram(k).col(r);
        largest = std::max(largest, a[k] * std::abs(step));
      }
    }
    for (Index k = 0; k < count; ++k) {
      column.q[k] = thetas.col(k).dot(images.col(k));
    }
    settle_diagonal(terms, column);
  }
}

}  // namespace eagl
