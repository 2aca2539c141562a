#pragma once

// One step of EM for Gaussian rows with gaps (Dempster, Laird and Rubin 1977). It replaces each gap
// by its mean given the row's other values, and returns the moments of those rows plus the
// covariances that the gaps still have.

#include <atomic>
#include <optional>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// The values should be near 0 and 1 in mean and variance.
struct EmRows {
  Matrix values;              // the variables, with NaN in the gaps, and then complete covariates
  Index variables = 0;        // how many of the columns
  std::vector<int> subjects;  // per row; or empty
  bool log_ratios = false;    // only the differences between a row's variables mean anything

  EmRows part(const std::vector<int>& rows) const;

  // What the sums of squares are divided by: the rows, less one for each subject.
  double degrees() const;
};

// The covariance matrix, and beside it the means as a last column. With subjects, those are 0.
using EmMoments = Matrix;

class EmStep {
 public:
  struct Result {
    EmMoments next;
    Matrix precision;     // of the moments that the step began with,
    double deviance = 0;  // and -2 times their log-likelihood, up to a constant
  };

  explicit EmStep(const EmRows& rows);

  // Nothing, if the covariance matrix is not positive definite.
  std::optional<Result> operator()(const EmMoments& moments, const std::atomic<bool>* stop) const;

 private:
  // Rows that lack the same variables. They are neighbours in `incomplete_`.
  struct Pattern {
    std::vector<int> gaps;
    Index first = 0;
    Index count = 0;
  };

  // A subject that has gaps, or else the whole sample.
  struct Unit {
    std::vector<Pattern> patterns;
    std::vector<int> gaps;  // of any of its rows
    double rows = 0;
  };

  struct Sums;

  void add_unit(const Matrix& values, const std::vector<int>& rows, std::vector<int>& incomplete);
  void fill_pattern(const Pattern& pattern, Sums& sums, double* covariance) const;
  void fill_subject(const Unit& subject, Index number, Sums& sums) const;

  Index variables_;
  bool within_subjects_;
  bool log_ratios_;
  double degrees_;
  std::vector<Unit> units_;
  Matrix incomplete_;     // the rows with gaps, with 0 in those
  Matrix by_row_;         // its transpose
  Matrix complete_sums_;  // the cross product of the other rows
  Vector complete_total_;
};

// In place. Returns the log determinant, or NaN if the matrix is not positive definite.
double invert_symmetric(Matrix& matrix);

}  // namespace eagl
