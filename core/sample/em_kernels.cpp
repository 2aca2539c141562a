// Highway compiles this file once for each instruction set, and picks one at run time.
#include "core/sample/em_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sample/em_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Sweeping a pivot subtracts u u' / d, where u is its column and d its diagonal entry, and then
// sets that column to u / d and that entry to -1 / d. After all pivots the matrix is minus the
// inverse. Only the lower triangle is kept, padded to whole squares of 4 × 4.
double sweep_all_pivots(double* matrix, int size) {
  constexpr std::ptrdiff_t kSide = 4;
  const hn::CappedTag<double, kSide> d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const std::ptrdiff_t k = size;
  const std::ptrdiff_t stride = (k + kSide - 1) / kSide * kSide;
  thread_local std::vector<double> storage;
  storage.assign(stride * (stride + 1), 0.0);
  double* HWY_RESTRICT u = storage.data();
  double* HWY_RESTRICT lower = u + stride;
  for (std::ptrdiff_t j = 0; j < k; ++j) {
    std::copy_n(matrix + j * k, k, lower + j * stride);
  }

  double log_det = 0;
  double pivots = 1;  // logarithms are slow, so one is taken only before this leaves the range
  for (std::ptrdiff_t c = 0; c < k; ++c) {
    double* own = lower + c * stride;
    for (std::ptrdiff_t i = 0; i < stride; i += lanes) {
      hn::StoreU(hn::LoadU(d, own + i), d, u + i);
    }
    for (std::ptrdiff_t i = 0; i < c; ++i) {
      u[i] = lower[i * stride + c];
    }
    if (!(u[c] > 0)) {
      return NAN;
    }
    pivots *= u[c];
    if (pivots > 1e100 || pivots < 1e-100) {
      log_det += std::log(pivots);
      pivots = 1;
    }

    const double inverse = 1 / u[c];
    for (std::ptrdiff_t j = 0; j < k; j += kSide) {
      const auto f0 = hn::Set(d, u[j] * inverse);
      const auto f1 = hn::Set(d, u[j + 1] * inverse);
      const auto f2 = hn::Set(d, u[j + 2] * inverse);
      const auto f3 = hn::Set(d, u[j + 3] * inverse);
      for (std::ptrdiff_t i = j; i < k; i += lanes) {
        const auto part = hn::LoadU(d, u + i);
        double* at = lower + j * stride + i;
        hn::StoreU(hn::NegMulAdd(part, f0, hn::LoadU(d, at)), d, at);
        hn::StoreU(hn::NegMulAdd(part, f1, hn::LoadU(d, at + stride)), d, at + stride);
        hn::StoreU(hn::NegMulAdd(part, f2, hn::LoadU(d, at + 2 * stride)), d, at + 2 * stride);
        hn::StoreU(hn::NegMulAdd(part, f3, hn::LoadU(d, at + 3 * stride)), d, at + 3 * stride);
      }
    }
    for (std::ptrdiff_t i = 0; i < stride; i += lanes) {
      hn::StoreU(hn::Mul(hn::LoadU(d, u + i), hn::Set(d, inverse)), d, own + i);
    }
    for (std::ptrdiff_t i = 0; i < c; ++i) {
      lower[i * stride + c] = own[i];
    }
    own[c] = -inverse;
  }

  for (std::ptrdiff_t j = 0; j < k; ++j) {
    for (std::ptrdiff_t i = j; i < k; ++i) {
      matrix[j * k + i] = matrix[i * k + j] = -lower[j * stride + i];
    }
  }
  return log_det + std::log(pivots);
}

void dot_with_each_column(const double* vector, const double* matrix, int size, const int* columns,
                          std::size_t count, double* out) {
  const hn::ScalableTag<double> d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  for (std::size_t k = 0; k < count; ++k) {
    const double* column = matrix + std::ptrdiff_t{size} * columns[k];
    auto even = hn::Zero(d);
    auto odd = hn::Zero(d);
    int i = 0;
    for (; i + 2 * lanes <= size; i += 2 * lanes) {
      even = hn::MulAdd(hn::LoadU(d, vector + i), hn::LoadU(d, column + i), even);
      odd = hn::MulAdd(hn::LoadU(d, vector + i + lanes), hn::LoadU(d, column + i + lanes), odd);
    }
    double sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
    for (; i < size; ++i) {
      sum += vector[i] * column[i];
    }
    out[k] = sum;
  }
}

}  // namespace
}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(sweep_all_pivots);
HWY_EXPORT(dot_with_each_column);

double invert_by_sweeps(double* matrix, int size) {
  return HWY_DYNAMIC_DISPATCH(sweep_all_pivots)(matrix, size);
}

void dot_with_columns(const double* vector, const double* matrix, int size,
                      std::span<const int> columns, double* out) {
  HWY_DYNAMIC_DISPATCH(dot_with_each_column)
  (vector, matrix, size, columns.data(), columns.size(), out);
}

}  // namespace eagl
#endif
