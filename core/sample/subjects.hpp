#pragma once

// Repeated measures. Each subject has a level of its own in every variable, and S describes how the
// rows vary about those levels. For Pearson's correlations it is the cross product of the rows
// centred within subjects, over their degrees of freedom. Both are sums over the subjects.
//
// `subjects` has a number from 0 for each row, in any order. Some numbers may have no rows.

#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// Of those that have rows.
int subject_count(std::span<const int> subjects);

// The subjects of these rows; or empty, if `subjects` is.
std::vector<int> subjects_of(std::span<const int> subjects, std::span<const int> rows);

// Whether two values of one subject differ, NaN aside. Without `subjects`, all belong to one.
bool varies(const Eigen::Ref<const Vector>& values, std::span<const int> subjects = {});

// Subtracts from each value the mean of its subject's values in that column. NaN stays NaN, and a
// subject's values become exactly 0 if they are equal.
void centre_within_subjects(Eigen::Ref<Matrix> rows, std::span<const int> subjects);

// Also enlarges each column so that its mean square is the unbiased variance within subjects.
void spread_within_subjects(Matrix& rows, std::span<const int> subjects);

// The degrees of freedom of each pair of columns: the sum of the products of those centred values,
// divided by this, is unbiased. Without gaps it is the number of rows less that of the subjects.
Matrix degrees_within_subjects(const Matrix& rows, std::span<const int> subjects);

}  // namespace eagl
