#pragma once

#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/block_solver.hpp"
#include "core/solver/components.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/status.hpp"

namespace eagl {

// Up to this p, a path keeps W from one solve to the next, and S is formed once. Beyond, it keeps
// only Θ, and each component goes to the lean dense solver or to the matrix-free one.
constexpr int kLargestKept = 3000;

// W, as a dense block for each component.
struct KeptCovariance {
  Buffer<float> values;
  std::vector<Slot> slots;  // empty if there is none

  OldCovariance view() const { return {slots.empty() ? nullptr : slots.data(), values.data()}; }
  bool one_block() const { return !slots.empty() && slots.back().place + 1 == slots.size(); }
  void transfer(StateStream& stream);
};

// A solution, and what the next solve on its path starts from. A new one starts cold.
struct Solution {
  SparseSymmetric precision;  // without entries if no positive definite one was found
  Status status = Status::not_converged;
  Certificate certificate;
  int sweeps = 0;  // over the component that took most

  KeptCovariance covariance;
  KeptCovariance before;  // that of the point before on its path
  double shrink = 1;      // from there to here
  Pace pace;

  void transfer(StateStream& stream);
};

// The path solver. Its storage only grows, so a path allocates nothing once the sizes settle.
// Results depend on the arguments alone: not on earlier calls, and not on the number of threads.
class Solver {
 public:
  // `shrink` is the problem's penalty over that of `from`, at most 1. `to` may be `from`.
  // Throws TooDense, and leaves `to` as it was, if a large component does not fit in the memory.
  void solve(const Problem& problem, const Solution& from, double shrink,
             const SolveOptions& options, Solution& to);

 private:
  struct Part {
    std::vector<Entry> entries;
    std::size_t merged = 0;
    BlockSummary summary;
  };

  void find_components(const Problem& problem, const Solution& from, const std::atomic<bool>* stop);
  void lay_out(const Problem& problem, const Solution& from);
  void solve_lean(const Problem& problem, int component, const Start& start, const Pace& pace,
                  const SolveOptions& options);
  void solve_alone(const Problem& problem, int variable, double tol, Part& part);
  Start start_from(const Solution& from, double shrink) const;
  void collect(const Problem& problem, Solution& to);

  bool keeps_ = true;  // W
  Components components_;
  std::vector<Part> parts_;                 // at least one for each component
  std::vector<std::vector<Entry>> starts_;  // by component, if there are several
  Buffer<float> covariance_;
  std::vector<Slot> slots_;
  BlockSolver large_;
  BlockSolver lean_{true};
};

}  // namespace eagl
