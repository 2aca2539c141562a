#pragma once

#include <atomic>
#include <limits>
#include <span>
#include <vector>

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
};

// What one solve learns about the pace of convergence, for the next on its path.
struct Pace {
  double amplification = 1;  // the certificate, over the last step of the sweeps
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

  // Makes room for blocks up to this size, so that one that grows along a path is never moved.
  void reserve(int size);

  BlockSummary solve(const Problem& problem, std::span<const int> members, const Start& start,
                     const Pace& pace, const SolveOptions& options, const Output& output);

 private:
  Block<float> single_;
  Block<double> double_;
  Buffer<double> double_storage_;
  Certifier certifier_;
};

}  // namespace eagl
