#pragma once

#include <cstddef>

namespace eagl {

// The instruction set that the kernels use on this CPU.
const char* simd_target();

// Minimise ½ β'Gβ - s'β + Σ λ_a |β_a|. Every array is aligned, and zero from `size` to `stride`.
template <class Real>
struct SmallLasso {
  int size;
  int stride;
  const Real* gram;  // size columns
  const Real* s;
  const Real* lambda;
  Real* beta;  // the start, and then the solution
  Real* work;  // 6 × stride; it is left starting with s - Gβ
};

// The kernels of a sweep. Lengths are padded, and pointers aligned, as buffer.hpp has it.
template <class Real>
struct SweepKernels {
  // Goes on until the residual's norm is under `accuracy`. Returns that norm, or NaN if G is not
  // positive definite.
  Real (*solve_lasso)(const SmallLasso<Real>& lasso, Real accuracy);

  // out = Σ_t factors[t] × matrix[offsets[t] ...], over `length` rows.
  void (*combine)(const Real* matrix, const std::size_t* offsets, const Real* factors, int count,
                  int length, Real* out);

  // Lists the rows with |w - s| > limit in order, and returns how many there are.
  int (*find_violations)(const Real* w, const Real* s, const Real* limit, int length, int* rows);

  // column += relaxation × (target - column). Returns the largest |target - column|.
  Real (*move_column)(const Real* target, Real relaxation, int length, Real* column);

  // out_i = values_i × scales_i × own, clamped to [low, high]. Needs no padding.
  void (*scale_column)(const double* values, const double* scales, double own, double low,
                       double high, int count, Real* out);
};

template <class Real>
SweepKernels<Real> sweep_kernels();

// Entry i is values[i] × scales[i] × own.
struct ScaledColumn {
  const float* values;
  const float* scales;
  float own;
};

// Sets w to old + lead (old - older), clamped to s ± limit. Lists in order the rows that are within
// kLikelyShare of the limit or past it, and returns how many there are.
constexpr float kLikelyShare = 0.97F;
int predict_column(const ScaledColumn& old, const ScaledColumn& older, float lead, const float* s,
                   const float* limit, int length, float* w, int* rows);

// gram(a, b) = matrix[offsets[b] + rows[a]] for a symmetric matrix and increasing rows, in padded
// columns. `rows` is padded too, and `gram` has room for a padded number of columns.
void gather_gram(const float* matrix, const std::size_t* offsets, const int* rows, int size,
                 float* gram);
void gather_gram(const double* matrix, const std::size_t* offsets, const int* rows, int size,
                 double* gram);

// Lists the rows with |values| > limits in order, and returns how many there are. Needs no padding.
int find_above(const double* values, const double* limits, int length, int* rows);

// A panel holds rows in groups of kGroup: entry (i, t) of a panel with `depth` columns is at
// (i / kGroup × depth + t) × kGroup + i % kGroup.
constexpr int kGroup = 8;

struct PanelKernels {
  // Replaces `groups` groups of a panel Y by Y U⁻¹, for U upper triangular, depth × depth and by
  // columns, whose diagonal holds the reciprocals.
  void (*divide)(const double* triangle, int depth, int groups, double* panel);

  // A -= Y Y' in columns first to last - 1, from row 0 to the end of each column's diagonal group.
  // `columns` points to the first.
  void (*subtract_square)(const double* panel, int depth, int first, int last, std::size_t stride,
                          double* columns);
};

PanelKernels panel_kernels();

}  // namespace eagl
