#pragma once

// Every iterative method reduces to the problem of problem.hpp, at a falling sequence of penalties
// that is called a path. Θ is the precision matrix, W its inverse and S the sample covariance. A
// Solver finds one point of a path, starting from the point before, in three steps.
//
// 1. It screens the problem. Join two variables if |S_ij| exceeds their ℓ₁ weight. The solution is
//    zero between the connected components of that graph, so each component is a smaller problem of
//    its own (components.hpp). If S is too large to form, its large entries are found from the rows
//    of data (screening.hpp, strong_pairs.hpp).
// 2. It solves each component. A variable on its own has a closed form. The others go to the dense
//    solver (dense/dense_solver.hpp), which suits any graph but holds the component's whole W. In a
//    problem of many variables, a large component is first offered to the matrix-free solver
//    (matrix_free/newton.hpp), which needs little memory but suits only weak dependence.
// 3. It joins the components' estimates. Each comes with a certificate, the largest violation of
//    the optimality conditions, and the solve has converged if none is over the tolerance.

#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/components.hpp"
#include "core/solver/dense/dense_solver.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/status.hpp"

namespace eagl {

// Up to this p, a path keeps W from one solve to the next, and S is formed once. Beyond it those
// matrices take too much memory, so a path keeps only Θ, and each component goes to the low-memory
// form of the dense solver or to the matrix-free one.
constexpr int kLargestKept = 3000;

// W, as a dense matrix for each component. It is zero between them.
struct KeptCovariance {
  Buffer<float> values;
  std::vector<Slot> slots;  // empty if there is none

  OldCovariance view() const { return {slots.empty() ? nullptr : slots.data(), values.data()}; }
  bool one_component() const { return !slots.empty() && slots.back().place + 1 == slots.size(); }
  void transfer(StateStream& stream);
};

// A solution, and what the next solve on its path starts from. A new one starts cold.
struct Solution {
  SparseSymmetric precision;  // without entries if no positive definite one was found
  Status status = Status::not_converged;
  Certificate certificate;
  int sweeps = 0;              // over the component that took most
  Stage stage = Stage::first;  // the latest that any component needed

  KeptCovariance covariance;
  KeptCovariance before;     // that of the point before on its path
  double shrink = 1;         // the penalty here over the penalty there
  double kkt_per_error = 1;  // as the largest component reported it

  void transfer(StateStream& stream);
};

// The path solver. Its storage only grows, so a path allocates nothing once the sizes settle.
// Results depend on the arguments alone: not on earlier calls, and not on the number of threads.
class Solver {
 public:
  // `shrink` is the problem's penalty over that of `from`, at most 1. `to` may be `from`. A `from`
  // that has a W, as a coarse path gives it at any size, goes straight to the dense solver.
  // Throws TooDense, and leaves `to` as it was, if a large component does not fit in the memory.
  void solve(const Problem& problem, const Solution& from, double shrink,
             const SolveOptions& options, Solution& to);

 private:
  // The result for one component.
  struct Part {
    std::vector<Entry> entries;
    std::size_t merged = 0;  // how many of them collect() has taken
    ComponentSummary summary;
  };

  void find_components(const Problem& problem, const Solution& from, const std::atomic<bool>* stop);
  void lay_out(const Problem& problem, const Solution& from);
  void solve_component(const Problem& problem, int component, const Start& start,
                       const SolveOptions& options);
  void solve_alone(const Problem& problem, int variable, double tol, Part& part);
  Start start_from(const Solution& from, double shrink) const;
  void collect(const Problem& problem, Solution& to);

  bool keeps_covariance_ = true;  // whether this problem's W is kept for the next solve
  Components components_;
  std::vector<Part> parts_;                 // at least one for each component
  std::vector<std::vector<Entry>> starts_;  // by component, if there are several
  Buffer<float> covariance_;
  std::vector<Slot> slots_;
  DenseSolver large_;  // for the components that threads work on together
  DenseSolver large_low_memory_{true};
};

}  // namespace eagl
