#include "core/linalg/sparse_algebra.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "core/linalg/random.hpp"

namespace eagl {
namespace {

// y += factor · matrix · x
void add_product(const SparseSymmetric& matrix, double factor, const Vector& x, Vector& y) {
  const Entry* entry = matrix.entries.data();
  const Entry* const end = entry + matrix.entries.size();
  while (entry != end) {
    const int column = entry->column;
    const double scaled = factor * x(column);
    double sum = 0;
    for (; entry != end && entry->column == column && entry->row != column; ++entry) {
      sum += entry->value * x(entry->row);
      y(entry->row) += entry->value * scaled;
    }
    if (entry != end && entry->column == column) {
      sum += entry++->value * x(column);
    }
    y(column) += factor * sum;
  }
}

// The projection of the matrix on the Krylov space.
struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> squares = {0};  // squares[i] is that of entry (i - 1, i)
  double bound = 0;                   // on the magnitude of its eigenvalues

  // The largest eigenvalue of sign · T, known to be at least `low`. Each pass tests several points
  // x for whether xI - sign · T has only positive pivots; their divisions overlap.
  double largest(double sign, double low) const {
    using Points = Eigen::Array<double, 8, 1>;
    const Points fractions = Points::LinSpaced(1, 8) / 9;
    double high = bound;
    while (high - low > 1e-14 * bound) {
      const Points points = low + (high - low) * fractions;
      Points pivots = Points::Ones();
      Points least = pivots;
      for (std::size_t i = 0; i < diagonal.size(); ++i) {
        pivots = points - sign * diagonal[i] - squares[i] / pivots.max(1e-200);
        least = least.min(pivots);
      }
      const Index below = (least <= 0).count();
      low = below > 0 ? points(below - 1) : low;
      high = below < points.size() ? points(below) : high;
    }
    return low;
  }
};

// The largest eigenvalue of the matrix times any of `signs`. The extreme Ritz values converge
// without reorthogonalisation, and only ever move outwards.
double lanczos(const SparseSymmetric& matrix, const std::vector<double>& signs) {
  double unit = 0;
  for (const Entry& entry : matrix.entries) {
    if (!std::isfinite(entry.value)) {
      return std::numeric_limits<double>::quiet_NaN();
    }
    unit = std::max(unit, std::abs(entry.value));
  }
  if (unit < std::numeric_limits<double>::min()) {
    return 0;
  }

  Vector current(matrix.size);
  RandomStream(0, "", {}, "lanczos").fill_normal({current.data(), current.data() + matrix.size});
  current.normalize();
  Vector next = Vector::Zero(matrix.size);
  double beta = 0;

  Tridiagonal projection;
  std::vector<double> ends(signs.size(), -std::numeric_limits<double>::infinity());
  const double tolerance = matrix.size <= kLargestDense ? 1e-10 : 1e-4;
  const std::int64_t last_step = 100 + 4LL * matrix.size;
  for (std::int64_t step = 1, check = 24;; ++step) {
    next *= -beta;
    add_product(matrix, 1 / unit, current, next);
    const double alpha = next.dot(current);
    next -= alpha * current;
    projection.diagonal.push_back(alpha);
    projection.bound = std::max(projection.bound, std::abs(alpha) + beta + next.norm());
    beta = next.norm();
    projection.squares.push_back(beta * beta);

    const bool exhausted = beta <= 1e-13 * projection.bound || step == last_step;
    if (exhausted || step == check) {
      // An end is taken to have at most 1,000 times its last move still to go.
      double reach = -std::numeric_limits<double>::infinity();
      for (std::size_t k = 0; k < signs.size(); ++k) {
        const double end = projection.largest(signs[k], std::max(ends[k], -projection.bound));
        reach = std::max(reach, end + 1000 * (end - ends[k]));
        ends[k] = end;
      }
      const double best = *std::max_element(ends.begin(), ends.end());
      if (exhausted || reach - best <= tolerance * projection.bound) {
        return best * unit;
      }
      check += std::max<std::int64_t>(8, step / 8);
    }
    next /= beta;
    next.swap(current);
  }
}

}  // namespace

double trace_of_product(const Eigen::Ref<const Matrix>& a, const SparseSymmetric& b) {
  double trace = 0;
  for (const auto& [row, column, value] : b.entries) {
    trace += (row == column ? 1 : 2) * value * a(row, column);
  }
  return trace;
}

Vector product(const SparseSymmetric& matrix, const Vector& x) {
  Vector y = Vector::Zero(matrix.size);
  add_product(matrix, 1, x, y);
  return y;
}

double smallest_eigenvalue(const SparseSymmetric& matrix) {
  return -lanczos(matrix, {-1});
}

double spectral_norm(const SparseSymmetric& matrix) {
  return lanczos(matrix, {-1, 1});
}

}  // namespace eagl
