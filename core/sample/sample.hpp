#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/options/options.hpp"

namespace eagl {

struct EmEstimate;
struct Irregularities;

// One fold of a sample, on the scale that is fitted. Fold 0 is the whole sample.
struct Fold {
  int number = 0;
  Matrix training;  // centred and scaled rows, S = training' training / rows; empty if S is given
  Matrix given;     // S, where rows cannot give it. It is positive semidefinite
  Matrix held_out;  // H with S_test = H' H, centred and scaled as the training rows; none in fold 0
  Matrix test;      // S_test, where no H gives it
  Vector stand_ins;   // if not empty, these are added to the diagonal of the S of `training`
  Vector deviations;  // what each variable was divided by

  // The pairs i < j of which the training rows tell nothing. They can have no edge, and so their
  // entries of S only serve to keep it positive semidefinite.
  std::vector<std::pair<int, int>> unknown;
  double negative_eigenvalue = 0;  // of the correlations, if they had to be repaired

  std::shared_ptr<const EmEstimate> em;  // how S was found, if by EM
};

// What an estimate is computed from: rows, or else a covariance matrix and its n.
struct Sample {
  Matrix rows;               // n × p, with NaN where a value is missing
  std::vector<int> classes;  // per row, from 0; if given, rows are centred within their class
  std::vector<int> folds;    // per row, from 1; empty when nothing needs folds
  Matrix covariance;
  std::int64_t covariance_n = 0;
  Scale scale = Scale::none;

  Missing missing = Missing::pairwise;  // how the covariances of rows with gaps are estimated
  Correlation correlation = Correlation::pearson;
  std::vector<bool> ordinal;  // per variable, for polychoric correlations
  bool log_ratios = false;    // each row sums to zero by construction
  Matrix covariates;          // n × k, regressed out within each fold

  // With repeated measures, S is the covariance within subjects. No subject spans two `groups`.
  std::vector<int> subjects;  // per row, from 0; or empty

  // Rows that stay together in folds: those of one group, or else neighbours if `consecutive`.
  std::vector<int> groups;  // per row, from 0; or empty
  std::string grouped_by;   // the column that they come from
  bool consecutive = false;

  // Where a group also has rows in other strata, as a subject who is measured under each condition.
  std::vector<int> shared_groups;  // per row, numbered alike in all strata; or empty

  // For a temporal network: the p variables one row earlier, then two rows earlier, and so on.
  Matrix lagged;

  TestChoice test = TestChoice::automatic;
  std::shared_ptr<const Irregularities> irregularities;  // null if the rows were not checked

  std::vector<std::vector<int>> subsamples;  // their rows; empty unless StARS needs them
  std::uint64_t seed = 0;                    // keys the random stream of each path
  std::shared_ptr<const Fold> whole;         // fold 0, if keep_whole_fold() found it costly

  std::int64_t n() const { return rows.size() > 0 ? rows.rows() : covariance_n; }
  Index p() const { return rows.size() > 0 ? rows.cols() : covariance.cols(); }
  int fold_count() const;
  int class_count() const;
  std::vector<int> all_rows() const;

  // The number of directions in which the rows can vary.
  Index dimension() const { return p() - (log_ratios ? 1 : 0); }

  // n or, with missing values, the mean number of rows that a pair of variables shares.
  double rows_per_pair() const;
};

// All that one estimate is computed from: a Sample for each stratum, such as each group of
// subjects. They have the same variables, options, and numbers of folds and subsamples, but rows of
// their own.
struct Strata : std::span<const Sample> {
  using span::span;
  Strata(const Sample& only) : span(&only, 1) {}
};

// The given rows of a sample, which may repeat, without folds. `variables` is empty for all.
Sample subsample(const Sample& sample, const std::vector<int>& rows,
                 const std::vector<int>& variables = {});

// All the rows of a sample, or its covariance matrix, for some of its variables and without folds.
Sample with_variables(const Sample& sample, const std::vector<int>& variables);

// So many of the numbers from 0 to total - 1.
std::vector<int> evenly_spread(std::int64_t count, std::int64_t total);

// A variable that is constant in the training rows counts there as independent of the others, with
// the whole sample's variance. S is then given, unless `keep_rows` asks for stand-ins.
Fold make_fold(const Sample& sample, int number, const std::atomic<bool>* stop = nullptr,
               bool keep_rows = false);

// Whether S is other than a cross product of complete rows.
bool needs_matrix(const Sample& sample);

// Sets `whole` if fold 0 takes more than a cross product. The rows must not change afterwards.
void keep_whole_fold(Sample& sample, const std::atomic<bool>* stop);

// Writes S into `covariance`, reusing its storage. Exactly symmetric, whatever the thread count.
void compute_covariance(const Fold& fold, Matrix& covariance);

// Whether the whole sample's S is singular in the directions in which the rows can vary.
bool lacks_rank(const Sample& sample);

}  // namespace eagl
