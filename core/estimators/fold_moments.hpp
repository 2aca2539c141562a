#pragma once

#include <atomic>
#include <deque>
#include <memory>

#include "core/linalg/random.hpp"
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

// What a path sees of its fold of one stratum.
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

  // The same, but kept by this fold at any size.
  const Matrix& own_covariance();

  // Gives the problem its S, as long as that would be valid. If `sparse`, S may stay unformed. The
  // folds of a workspace then take turns to hold their training rows.
  void lend_covariance(bool sparse, Problem& problem);
  void lend_rows(Problem& problem);  // leaves S unformed at any size

  // Whether S is the cross product of fold().training, and nothing else.
  bool has_plain_rows() const { return fold_.training.size() > 0 && fold_.stand_ins.size() == 0; }

  // Valid until another fold of the workspace asks.
  CovarianceView from_rows();

  StrongPairs& pairs() { return pairs_; }

  const Vector& variances() const { return variances_; }

  // tr(S Ω) in the whole sample, and tr(S_test Ω) in a fold.
  double trace(const SparseSymmetric& precision);

  // The direction d, of length 1, in which a row of log-ratios has an unknown level. See
  // core/solver/log_ratio_level.hpp.
  Vector level_direction() const { return fold_.deviations.cwiseInverse().stableNormalized(); }

  // For a method that cannot estimate that level. S becomes the covariance that the logarithms are
  // expected to have if they are independent.
  void assume_independent_parts();

  // Turns the trace and log det of `precision` into those of the precision of the log-ratios,
  // Ω - Ωd d'Ω / d'Ωd, which give their likelihood. It does nothing for other samples.
  void leave_out_level(const SparseSymmetric& precision, double& trace, double& log_det);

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

// What a path is computed from: the same fold of each stratum. Any lagged values are further
// variables here.
class PathData {
 public:
  // `number` is that of the fold, or minus that of a subsample, which the path sees as a whole.
  PathData(Strata all, int number, Workspace& workspace);

  // For an estimator of one network. Throws InvalidInput if there are several strata.
  FoldMoments& only();

  // The method, with an infinite weight for each pair that is unknown in this fold.
  Method without_unknown_pairs(Method method) const;

  const int fold;
  RandomStream stream;         // depends only on the sample's seed and the fold
  std::deque<Sample> derived;  // the subsamples, or the samples with their lags
  std::deque<FoldMoments> strata;
};

}  // namespace eagl
