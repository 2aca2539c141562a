#pragma once

// The dense solver is block coordinate ascent on the dual problem, as in the graphical lasso of
// Friedman, Hastie and Tibshirani (2008). For the plain lasso, the dual maximises log det W over
// the matrices with |W_ij - S_ij| ≤ L_ij, and its solution is Θ⁻¹. With the rest of W held fixed,
// the best column j follows from a lasso regression of variable j on the others, whose coefficients
// are column j of Θ up to a factor (column_update.cpp). A sweep updates the columns in turn
// (sweep.cpp).
//
// The sweeps keep an estimated error for each column: how far its entries may still be from their
// optimum, in units that give W a diagonal near 1. That estimate only steers the work. It decides
// which columns a sweep skips, how accurately each lasso is solved, and when to stop and check. The
// check is the certificate (certificate.hpp), which inverts Θ afresh and measures the optimality
// conditions. That inverse is costly, so the check is made only when it is expected to hold.
// If it does not, the sweeps go on to a smaller error. A large component with many edges is swept
// in slabs (slab_sweep.hpp), and its certificate is sampled first (sampled_kkt.hpp).
//
// The first attempt takes every shortcut. Where it fails, the solver falls back on these stages,
// and stops at the first whose certificate holds:
//
//   safe_start        An extrapolated start need not be positive definite. If the sweeps break down
//                     or diverge, they begin again from a start that is, and without slabs.
//   double_precision  Single precision is twice as fast and is enough for most problems. If the
//                     error stalls, or W is too ill-conditioned, the sweeps go on in double.
//   cold_start        The sweeps begin again in double precision, with no use of the earlier
//                     solution, no skipped columns and no over-relaxation.
//   raised_penalty    With a singular S and a λ far under the tolerance, Θ is too ill-conditioned
//                     even for double precision. The solution for λ = tol / 2 is not, and it meets
//                     the certificate of the problem as it was posed.
//
// If some pairs have no penalty, none of those starts need be feasible, and with strong
// correlations the sweeps can run away from all of them. But if S is positive definite, a solution
// exists and W = S is feasible. So before it reports divergence, the solver starts once more from
// there.
//
// Each stage has a limit on its sweeps, so every solve ends.

#include <atomic>
#include <span>
#include <vector>

#include "core/solver/dense/certificate.hpp"
#include "core/solver/dense/dense_component.hpp"
#include "core/solver/status.hpp"

namespace eagl {

// Solves one component at a time, in storage that it keeps from one to the next.
class DenseSolver {
 public:
  struct Output {
    float* covariance;            // the W of every component, where the slots say
    Slot* slots;                  // by variable; the solver sets the scales
    std::vector<Entry>& entries;  // Θ, numbered by place in the component
  };

  // The usual form holds 16 bytes for each entry of a component's matrix, beside the caller's three
  // copies of W. The low-memory form holds 8 in all. It keeps no W for the next solve, but inverts
  // the Θ that it starts from. It stores no penalties, and S shares its storage with the
  // certificate's packed inverse.
  explicit DenseSolver(bool low_memory = false) : low_memory_(low_memory), certifier_(low_memory) {}

  // Makes room for components up to this size, so that one that grows along a path is never moved.
  void reserve(int size);

  // The low-memory form ignores the output's `covariance` and `slots`. It throws
  // TooDense before it would run out of memory.
  ComponentSummary solve(const Problem& problem, std::span<const int> members, const Start& start,
                         const SolveOptions& options, const Output& output);

  // The bytes that the low-memory form needs for `size` variables and n rows of data.
  static double memory_needed(double size, double n);

 private:
  template <class Real>
  struct Squares {
    Buffer<Real> w;
    Buffer<Real> s;
    Buffer<Real> limits;
  };

  Start with_inverse(Start start, int size, const std::atomic<bool>* stop);
  DenseComponent<float>::Storage single_storage(const Problem& problem,
                                                std::span<const int> members, const Output& output);
  DenseComponent<double>::Storage double_storage(int size);

  bool low_memory_;
  DenseComponent<float> single_;
  DenseComponent<double> double_;
  Squares<float> single_squares_;
  Squares<double> double_squares_;
  Certifier certifier_;
};

}  // namespace eagl
