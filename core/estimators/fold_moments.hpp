#pragma once

#include <atomic>
#include <memory>

#include "core/sample/sample.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl {

class Solver;
class FoldMoments;

// The large storage that a path needs while it solves. Folds that take turns can share one.
struct Workspace {
  Workspace();
  ~Workspace();

  std::unique_ptr<Solver> solver;
  Matrix covariance;
  const FoldMoments* holder = nullptr;  // whose covariance that is
  FoldMoments* rows_holder = nullptr;   // the one fold that has its training rows, at large p
  const std::atomic<bool>* stop = nullptr;
};

// Whether a sparse method reads S from n complete rows as it needs it, and never forms it. With
// more rows, S takes little more memory than they do.
bool reads_rows(std::int64_t n, std::int64_t p);

// What a path sees of its fold.
class FoldMoments {
 public:
  FoldMoments(const Sample& sample, int fold, Workspace& workspace);
  FoldMoments(const FoldMoments&) = delete;
  FoldMoments& operator=(const FoldMoments&) = delete;
  ~FoldMoments();

  bool whole() const { return fold_.number == 0; }

  // Whether a path must form its estimate, and not only score it.
  bool needs_estimate() const { return whole() || sample_.log_ratios; }

  const Sample& sample() const { return sample_; }
  const Fold& fold() const { return fold_; }
  Workspace& workspace() { return workspace_; }
  int size() const { return size_; }

  // Up to kLargestKept variables every fold keeps its own. Beyond, it is valid until another fold
  // of the workspace asks.
  const Matrix& covariance();

  // Gives the problem its S, as long as that would be valid. If `sparse`, S may stay unformed. The
  // folds of a workspace then take turns to hold their training rows.
  void lend_covariance(bool sparse, Problem& problem);

  // Whether S is the cross product of fold().training, and nothing else.
  bool has_plain_rows() const { return fold_.training.size() > 0 && fold_.stand_ins.size() == 0; }

  // Valid until another fold of the workspace asks.
  CovarianceView from_rows();

  StrongPairs& pairs() { return pairs_; }

  const Vector& variances() const { return variances_; }

  // tr(S Ω) in the whole sample, and tr(S_test Ω) in a fold.
  double trace(const SparseSymmetric& precision);

  // Log-ratios cannot vary along one direction v, where the likelihood would reward any estimate
  // for growing without bound. This turns the trace and log det of `precision` into those of the
  // precision in the other directions, Ω - Ωv v'Ω / v'Ωv. It does nothing for other samples.
  void leave_out_fixed_direction(const SparseSymmetric& precision, double& trace, double& log_det);

  // The method, with an infinite weight for each pair that is unknown in this fold.
  Method without_unknown_pairs(Method method) const;

 private:
  static Fold take_turn(const Sample& sample, int fold, Workspace& workspace);

  const Sample& sample_;
  Fold fold_;
  Workspace& workspace_;
  int size_;
  bool reads_rows_;
  Vector variances_;
  StrongPairs pairs_;
  Matrix covariance_;
  Matrix test_covariance_;
};

}  // namespace eagl
