#pragma once

// Samples with gaps and subjects, for the tests of EM and of subjects.

#include <cmath>
#include <vector>

#include "../draws.hpp"
#include "core/sample/leave_out.hpp"
#include "core/sample/sample.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl::test {

// Variables i and j correlate by ρ^|i - j|.
inline Matrix decaying_rows(Index n, Index p, double rho, int seed) {
  Matrix rows = normal_matrix(n, p, seed);
  for (Index j = 1; j < p; ++j) {
    rows.col(j) = rho * rows.col(j - 1) + std::sqrt(1 - rho * rho) * rows.col(j);
  }
  return rows;
}

inline Matrix decaying_correlations(Index p, double rho) {
  return Matrix::NullaryExpr(p, p,
                             [=](Index i, Index j) { return std::pow(rho, std::abs(i - j)); });
}

// The first column stays whole, and the others have more gaps where it is high. For a `cut` of 1,
// about a fifth of their cells are missing.
inline Matrix with_observed_gaps(Matrix rows, double cut, int seed) {
  const Matrix chance = normal_matrix(rows.rows(), rows.cols(), seed + 1000);
  for (Index j = 1; j < rows.cols(); ++j) {
    rows.col(j) =
        (chance.col(j).array() + 0.6 * rows.col(0).array() > cut).select(NAN, rows.col(j));
  }
  return rows;
}

// Subjects of `fewest` to `fewest` + 4 rows, in a random order. The last may have fewer.
inline std::vector<int> unequal_subjects(int n, int fewest, int seed) {
  std::vector<int> subjects(n);
  int subject = 0;
  int size = 0;
  for (const int row : stream(seed).permutation(n)) {
    subjects[row] = subject;
    if (++size == fewest + subject % 5) {
      ++subject;
      size = 0;
    }
  }
  return subjects;
}

// The subjects' levels correlate by -0.6 between neighbours.
inline Matrix plus_subject_levels(const Matrix& rows, const std::vector<int>& subjects, int seed) {
  return rows + decaying_rows(rows.rows(), rows.cols(), -0.6, seed)(subjects, Eigen::indexing::all);
}

inline Matrix fitted_covariance(const Sample& sample, int fold = 0) {
  Matrix covariance;
  compute_covariance(make_fold(sample, fold), covariance);
  return covariance;
}

// How far the changes of the left-out correlations are from those of fitting again, as a share.
inline double left_out_error(const Sample& sample, const std::vector<int>& groups, int tried) {
  const LeftOut left_out = leave_groups_out(sample, groups, nullptr);
  const Matrix whole = eagl::correlations_of(fitted_covariance(sample));
  double errors = (eagl::correlations_of(left_out.whole) - whole).squaredNorm();
  double changes = 0;
  Matrix without;
  for (int group = 0; group < tried; ++group) {
    std::vector<int> rows = sample.all_rows();
    std::erase_if(rows, [&](int row) { return groups[row] == group; });
    const Matrix exact = eagl::correlations_of(fitted_covariance(subsample(sample, rows)));
    left_out.without(group, without);
    errors += (eagl::correlations_of(without) - exact).squaredNorm();
    changes += (whole - exact).squaredNorm();
  }
  return std::sqrt(errors / changes);
}

}  // namespace eagl::test
