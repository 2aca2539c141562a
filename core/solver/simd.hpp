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
  const Real* gram;  // as gather_gram() leaves it
  const Real* s;
  const Real* lambda;
  Real* beta;  // the start, and then the solution
  Real* work;  // 6 × stride; it is left starting with s - Gβ
};

// A zero coefficient is idle once its gradient is under this share of its penalty.
constexpr float kIdleShare = 0.98F;

template <class Real>
struct SmallFit {
  Real residual;   // its norm, or NaN if G is not positive definite
  Real explained;  // β'Gβ
  bool has_idle;
};

// Some columns of a matrix.
template <class Real>
struct ChosenColumns {
  const Real* matrix;
  std::size_t stride;
  const int* columns;
  int count;

  const Real* operator()(int t) const { return matrix + columns[t] * stride; }
};

// The kernels of a sweep. Lengths are padded, and pointers aligned, as buffer.hpp has it.
template <class Real>
struct SweepKernels {
  // out = Σ_t factors[t] × selected(t), over `length` rows.
  void (*combine)(const ChosenColumns<Real>& selected, const Real* factors, int length, Real* out);

  // Lists the rows with |w - s| > limit in order, and returns how many there are.
  int (*find_violations)(const Real* w, const Real* s, const Real* limit, int length, int* rows);

  // Moves the column to the target where the limit is ∞, and `relaxation` times as far elsewhere.
  // Raises each of the `doubts`, if there are any, to its row's distance, and returns the largest.
  Real (*move_column)(const Real* target, const Real* limit, Real relaxation, int length,
                      Real* column, Real* doubts);

  // out_i = values_i × scales_i × own, clamped to [low, high]. Needs no padding.
  void (*scale_column)(const double* values, const double* scales, double own, double low,
                       double high, int count, Real* out);
};

template <class Real>
SweepKernels<Real> sweep_kernels();

// Goes on until the residual's norm is under `accuracy`.
SmallFit<float> solve_lasso(const SmallLasso<float>& lasso, float accuracy);
SmallFit<double> solve_lasso(const SmallLasso<double>& lasso, double accuracy);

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

// The principal submatrix of a symmetric matrix on increasing columns, whose list is padded with
// any of the matrix's. Its columns are padded, and finite ones follow them up to a multiple of
// kGramColumns.
constexpr int kGramColumns = 8;
void gather_gram(const ChosenColumns<float>& selected, float* gram);
void gather_gram(const ChosenColumns<double>& selected, double* gram);

// Lists in order the rows with |values| > limits + bars, and returns how many there are. Needs no
// padding.
int find_above(const double* values, const double* limits, const double* bars, int length,
               int* rows);

// The largest of 0 and (|a - b| - limits) × scales. Needs no padding.
double largest_excess(const double* a, const double* b, const double* limits, const double* scales,
                      int length);

// A panel holds rows in groups of kGroup: entry (i, t) of a panel with `depth` columns is at
// (i / kGroup × depth + t) × kGroup + i % kGroup.
constexpr int kGroup = 8;

constexpr int kSmallSize = 32;

struct PanelKernels {
  // Replaces `groups` groups of a panel Y by Y U⁻¹, for U upper triangular, depth × depth and by
  // columns, whose diagonal holds the reciprocals.
  void (*divide)(const double* triangle, int depth, int groups, double* panel);

  // A -= Y Y' in columns first to last - 1, from row 0 to the end of each column's diagonal group.
  // `columns` points to the first.
  void (*subtract_square)(const double* panel, int depth, int first, int last, std::size_t stride,
                          double* columns);

  // Transposes the kGroup × kGroup tiles of a column of `count` of them into a row of them.
  void (*transpose)(const double* source, std::size_t stride, int count, double* target);

  // Inverts the leading `size` variables of a whole symmetric matrix with kSmallSize rows or fewer,
  // and lists the pivots. Returns false if it is not positive definite.
  bool (*invert_small)(double* matrix, int size, std::size_t stride, double* pivots);
};

PanelKernels panel_kernels();

}  // namespace eagl
