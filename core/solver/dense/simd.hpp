#pragma once

// The inner loops of the dense solver. Highway compiles each for several instruction sets, and
// dense_kernels() gives those that suit this CPU.

#include <cstddef>
#include <tuple>

namespace eagl {

// Minimise ½ β'Gβ - s'β + Σ λ_a |β_a|. Every array is aligned, and zero from `size` to `stride`.
template <class Real>
struct SmallLasso {
  int size;
  int stride;
  const Real* gram;  // as gather_gram() leaves it
  const Real* s;
  const Real* lambda;
  Real* beta;            // the start, and then the solution
  Real* work;            // 6 × stride; it is left starting with s - Gβ
  bool patient = false;  // for a start at which many coefficients are about to enter or leave
};

// A zero coefficient is idle, and leaves the working set, once its gradient is under this share of
// its penalty. The gap below 1 keeps a borderline variable from leaving and joining in turn.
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

// Covariances decay along a chain, and would reach the subnormal numbers that slow some CPUs. So an
// entry of W under this is set to zero. The product of two larger ones is still a normal number.
template <class Real>
constexpr double kNegligibleEntry = sizeof(Real) == 4 ? 1e-15 : 1e-100;

// Gram matrices are gathered and multiplied this many columns at a time.
constexpr int kGramColumns = 8;

// The kernels of a sweep. Lengths are padded, and pointers aligned, as buffer.hpp has it.
template <class Real>
struct SweepKernels {
  // out = Σ_t factors[t] × selected(t), over `length` rows.
  void (*combine)(const ChosenColumns<Real>& selected, const Real* factors, int length, Real* out);

  // Lists the rows with |w - s| > limit in order, and returns how many there are.
  int (*find_violations)(const Real* w, const Real* s, const Real* limit, int length, int* rows);

  // Moves the column to the target where the limit is ∞, and `relaxation` times as far elsewhere.
  // Raises each of the `errors`, if there are any, to its row's distance, and returns the largest.
  Real (*move_column)(const Real* target, const Real* limit, Real relaxation, int length,
                      Real* column, Real* errors);

  // out_i = values_i × scales_i × own, clamped to [low, high]. Needs no padding.
  void (*scale_column)(const double* values, const double* scales, double own, double low,
                       double high, int count, Real* out);

  // The principal submatrix of a symmetric matrix on increasing columns, whose list is padded with
  // any of the matrix's. Its columns are padded, and finite ones follow them up to a multiple of
  // kGramColumns.
  void (*gather_gram)(const ChosenColumns<Real>& selected, Real* gram);

  // Goes on until the residual's norm is under `accuracy`.
  SmallFit<Real> (*solve_lasso)(const SmallLasso<Real>& lasso, Real accuracy);
};

// Entry i is values[i] × scales[i] × own. Both arrays are aligned and padded.
template <class Real>
struct ScaledColumn {
  const float* values;
  const Real* scales;
  Real own;
};

// A pair whose predicted |W_ij - S_ij| is over this share of its limit is likely to get an edge.
constexpr float kLikelyShare = 0.97F;

// A panel holds rows in runs of kRowRun: entry (i, t) of a panel with `depth` columns is at
// (i / kRowRun × depth + t) × kRowRun + i % kRowRun.
constexpr int kRowRun = 8;

// Up to this size a matrix is inverted directly, with a whole column in registers.
constexpr int kSmallSize = 32;

struct PanelKernels {
  // Replaces `runs` runs of a panel Y by Y U⁻¹, for U upper triangular, depth × depth and by
  // columns, whose diagonal holds the reciprocals.
  void (*divide)(const double* triangle, int depth, int runs, double* panel);

  // A -= Y Y' in columns first to last - 1, from row 0 to the end of each column's diagonal run.
  // `columns` points to the first.
  void (*subtract_square)(const double* panel, int depth, int first, int last, std::size_t stride,
                          double* columns);

  // Transposes the kRowRun × kRowRun tiles of a column of `count` of them into a row of them.
  void (*transpose)(const double* source, std::size_t stride, int count, double* target);

  // Inverts the leading `size` variables of a whole symmetric matrix with kSmallSize rows or fewer,
  // and lists the pivots. Returns false if it is not positive definite.
  bool (*invert_small)(double* matrix, int size, std::size_t stride, double* pivots);
};

PanelKernels panel_kernels();

struct DenseKernels {
  const char* target;  // the name of the instruction set
  std::tuple<SweepKernels<float>, SweepKernels<double>> sweeps;

  // Sets w to old + stretch (old - older), clamped to s ± limit. Lists in order the rows that are
  // likely to get an edge, and returns how many there are.
  int (*predict_column)(ScaledColumn<float> old, ScaledColumn<float> older, float stretch,
                        const float* s, const float* limit, int length, float* w, int* rows);

  // Lists in order the rows with |values| > limits + extra, and returns how many there are. Needs
  // no padding.
  int (*find_above)(const double* values, const double* limits, const double* extra, int length,
                    int* rows);

  // The largest of 0 and (|a - b| - limits) × scales. Needs no padding.
  double (*largest_excess)(const double* a, const double* b, const double* limits,
                           const double* scales, int length);
};

const DenseKernels& dense_kernels();

template <class Real>
const SweepKernels<Real>& sweep_kernels() {
  return std::get<SweepKernels<Real>>(dense_kernels().sweeps);
}

inline const char* simd_target() {
  return dense_kernels().target;
}

}  // namespace eagl
