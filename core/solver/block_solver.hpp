#pragma once

#include <atomic>
#include <limits>
#include <span>
#include <vector>

#include "core/options/options.hpp"
#include "core/solver/block.hpp"
#include "core/solver/certificate.hpp"
#include "core/solver/status.hpp"

namespace eagl {

struct SolveOptions {
  double tol = 1e-4;

  // The problem counts as unbounded once some Θ_jj is this many times that of the empty graph.
  double divergence = 1e15;

  const std::atomic<bool>* stop = nullptr;

  // After so many sweeps, the first estimate that is positive definite is returned.
  int most_sweeps = std::numeric_limits<int>::max();

  SolverChoice solver = SolverChoice::automatic;
};

// What one solve learns about the pace of convergence, for the next on its path.
struct Pace {
  double amplification = 1;  // the certificate, over the doubt that the sweeps left
};

struct BlockSummary {
  Status status = Status::converged;
  Certificate certificate;
  int sweeps = 0;
  Pace pace;
};

// Solves connected problems, in storage that it keeps from one to the next.
class BlockSolver {
 public:
  struct Output {
    float* covariance;            // every block of W, where the slots say
    Slot* slots;                  // by variable; the solver sets the scales
    std::vector<Entry>& entries;  // Θ, numbered by place in the block
  };

  // A lean solver holds 8 bytes for each entry of its block, where another holds 16 beside its
  // caller's three W. It keeps no W for the next solve, but inverts the Θ that it starts from. It
  // stores no penalties, and S takes turns with the certificate's packed inverse.
  explicit BlockSolver(bool lean = false) : lean_(lean), certifier_(lean) {}

  // Makes room for blocks up to this size, so that one that grows along a path is never moved.
  void reserve(int size);

  // If lean, it reads only `precision` and `shrink` of the start, writes only the entries, and
  // throws TooDense before it would run out of memory.
  BlockSummary solve(const Problem& problem, std::span<const int> members, const Start& start,
                     const Pace& pace, const SolveOptions& options, const Output& output);

  // Of a lean solver, in bytes, for a block of n rows.
  static double memory_needed(double size, double n);

 private:
  template <class Real>
  struct Squares {
    Buffer<Real> w;
    Buffer<Real> s;
    Buffer<Real> limits;
  };

  Start with_inverse(Start start, int size, const std::atomic<bool>* stop);
  Block<float>::Storage single_storage(const Problem& problem, std::span<const int> members,
                                       const Output& output);
  Block<double>::Storage double_storage(int size);

  bool lean_;
  Block<float> single_;
  Block<double> double_;
  Squares<float> single_squares_;
  Squares<double> double_squares_;
  Certifier certifier_;
};

}  // namespace eagl
