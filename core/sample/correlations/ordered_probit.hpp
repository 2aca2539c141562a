#pragma once

// The ordered probit model of levels from 0 to `cuts`. Its parameters are the thresholds τ and then
// the slopes β. A row with the design x has the thresholds z = τ - x'β, and its level is the number
// of those that a standard normal error exceeds.

#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// This slight ridge keeps the slopes finite when a covariate separates the levels.
constexpr double kProbitRidge = 0.01;

struct ProbitFit {
  Matrix thresholds;   // z, with a row for each row
  Matrix information;  // about the parameters

  // For each row, its log-likelihood's derivatives in the thresholds below and above its level.
  Eigen::Matrix2Xd scores;
};

ProbitFit fit_ordered_probit(const std::vector<int>& levels, int cuts, const Matrix& design);

}  // namespace eagl
