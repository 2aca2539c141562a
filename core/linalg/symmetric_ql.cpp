// Householder reduction to a tridiagonal matrix, and then implicit QL steps with Wilkinson's shift
// (Golub and Van Loan, Matrix Computations, section 8.3). The reflections and rotations are
// recorded, and then applied to one strip of the eigenvectors at a time, while it is in the cache.
#include "core/linalg/symmetric_ql.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/linalg/eigen_kernels.hpp"

namespace eagl {
namespace {

constexpr double kRounding = std::numeric_limits<double>::epsilon() / 2;

// The largest entry is scaled to about 1. Anything under this is then as good as zero, and the
// square of anything above it is far from underflow.
constexpr double kNegligible = kRounding * kRounding;

// A tridiagonal matrix, and the reflections that led to it.
struct Reduction {
  Vector diagonal;
  Vector beside;       // entry k joins k - 1 and k
  Matrix reflections;  // column k is u, zero from row k on, of the reflection I - u u'
};

struct QlSteps {
  struct Rows {
    int first;
    int last;
  };
  std::vector<Rows> ranges;
  std::vector<PlaneRotation> rotations;  // last - first of them for each range
};

// Replaces x by the u whose reflection takes x to a multiple of the last axis, and returns that.
double make_reflection(Eigen::Ref<Vector> x) {
  const Index end = x.size() - 1;
  const double last = x(end);
  const double rest = x.head(end).squaredNorm();
  if (rest <= kNegligible * kNegligible) {
    x.setZero();
    return last;
  }
  const double length = std::copysign(std::sqrt(rest + last * last), last);
  x(end) += length;
  x /= std::sqrt(length * x(end));
  return -length;
}

// From the last column to the first. A reflection changes A to A - v w' - w v', and that change
// waits for the pass that multiplies A by the next reflection's u.
Reduction tridiagonalise(const Matrix& matrix, double unit, const EigenKernels& kernels) {
  const int p = static_cast<int>(matrix.rows());
  const int height = kernels.rows;
  const Index rows = Index{(p + height - 1) / height} * height;
  Buffer<double> storage;
  double* strips = storage.reserve(rows * p);
  const auto strip_column = [&](Index row, Index column) {
    return Vector::Map(strips + row * p + column * height, height);
  };
  for (int row = 0; row < p; row += height) {
    for (int j = 0; j < p; ++j) {
      auto entries = strip_column(row, j);
      for (int i = row; i < row + height; ++i) {
        entries(i - row) = i < p ? matrix(std::max(i, j), std::min(i, j)) / unit : 0;
      }
    }
  }

  Reduction result{Vector(p), Vector::Zero(p), Matrix::Zero(rows, p)};
  Vector v = Vector::Zero(rows);
  Vector w = v;
  Vector y = v;
  for (int k = p - 1; k >= 0; --k) {
    for (int row = 0; row <= k; row += height) {
      y.segment(row, height) = strip_column(row, k);
    }
    result.diagonal(k) = y(k) - 2 * v(k) * w(k);
    if (k == 0) {
      break;
    }

    auto u = result.reflections.col(k);
    u.head(k) = y.head(k) - w(k) * v.head(k) - v(k) * w.head(k);
    result.beside(k) = make_reflection(u.head(k));
    for (int row = 0; row < k; row += height) {
      kernels.update_and_multiply(v.data(), w.data(), u.data(), row, k, strip_column(row, 0).data(),
                                  y.data());
    }
    v = u;
    w.head(k) = y.head(k) - u.head(k).dot(y.head(k)) / 2 * u.head(k);
    w(k) = 0;
  }
  return result;
}

// One step on rows `first` to `last`, which chases a bulge from the bottom to the top.
void take_ql_step(Vector& d, Vector& e, int first, int last, PlaneRotation* rotation) {
  const double half_gap = (d(first + 1) - d(first)) / 2;
  const double square = e(first + 1) * e(first + 1);
  const double root = std::copysign(std::sqrt(half_gap * half_gap + square), half_gap);
  const double shift = d(first) - square / (half_gap + root);

  double x = d(last) - shift;
  double bulge = e(last);
  for (int k = last; k > first; --k) {
    const double squares = x * x + bulge * bulge;
    const double length = squares > 1e-200 ? std::sqrt(squares) : std::hypot(x, bulge);
    const double cosine = length > 0 ? x / length : 1;
    const double sine = length > 0 ? bulge / length : 0;
    *rotation++ = {cosine, sine};
    if (k < last) {
      e(k + 1) = length;
    }

    const double q = sine * (d(k - 1) - d(k)) + 2 * cosine * e(k);
    d(k) += sine * q;
    d(k - 1) -= sine * q;
    x = e(k) = cosine * q - e(k);
    bulge = sine * e(k - 1);
    e(k - 1) *= cosine;
  }
}

// Leaves the eigenvalues on the diagonal.
QlSteps diagonalise(Reduction& matrix) {
  Vector& d = matrix.diagonal;
  Vector& e = matrix.beside;
  const int p = static_cast<int>(d.size());
  const auto joined = [&](int k) {
    return e(k) * e(k) > kNegligible * (std::abs(d(k - 1) * d(k)) + kNegligible);
  };

  QlSteps steps;
  steps.rotations.reserve(std::size_t{3} * p * p / 2);
  for (int first = 0; first + 1 < p;) {
    int last = first;
    while (last + 1 < p && joined(last + 1)) {
      ++last;
    }
    if (last + 1 < p) {
      e(last + 1) = 0;
    }
    if (last == first) {
      ++first;
      continue;
    }

    if (steps.ranges.size() == std::size_t{30} * p) {
      throw std::runtime_error("the QL iteration for eigenvalues did not converge");
    }
    steps.ranges.push_back({first, last});
    const std::size_t done = steps.rotations.size();
    steps.rotations.resize(done + last - first);
    take_ql_step(d, e, first, last, &steps.rotations[done]);
  }
  return steps;
}

// Applies the reflections and then the rotations to the identity, and sorts its columns.
void form_eigenvectors(const Matrix& reflections, const QlSteps& steps,
                       const std::vector<int>& order, const EigenKernels& kernels, Matrix& out) {
  const int p = static_cast<int>(order.size());
  Buffer<double> storage;
  auto strip = Matrix::Map(storage.reserve(Index{kernels.rows} * p), kernels.rows, p);
  for (int row = 0; row < p; row += kernels.rows) {
    const int count = std::min(kernels.rows, p - row);
    strip.setZero();
    strip.block(0, row, count, count).setIdentity();
    for (int k = p - 1; k > 1; --k) {
      kernels.reflect(reflections.col(k).data(), k, strip.data());
    }
    const PlaneRotation* rotations = steps.rotations.data();
    for (const auto& [first, last] : steps.ranges) {
      kernels.rotate(rotations, first, last, strip.data());
      rotations += last - first;
    }
    for (int j = 0; j < p; ++j) {
      out.col(j).segment(row, count) = strip.col(order[j]).head(count);
    }
  }
}

}  // namespace

Vector symmetric_ql(Matrix& matrix, bool vectors) {
  const Index p = matrix.rows();
  double largest = 0;
  for (Index j = 0; j < p; ++j) {
    largest = std::max(largest, matrix.col(j).tail(p - j).cwiseAbs().maxCoeff());
  }
  const double unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;

  const EigenKernels kernels = eigen_kernels();
  Reduction reduced = tridiagonalise(matrix, unit, kernels);
  const QlSteps steps = diagonalise(reduced);

  const Vector& values = reduced.diagonal;
  std::vector<int> order(p);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return values(i) < values(j); });
  if (vectors) {
    form_eigenvectors(reduced.reflections, steps, order, kernels, matrix);
  }
  return unit * values(order);
}

}  // namespace eagl
