#pragma once

// A sample's S by EM. Covariates join the variables as complete columns, and S is the covariance
// given them, which is the maximum-likelihood estimate of the regression's errors.

#include <atomic>
#include <span>

#include "core/sample/leave_out.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// Whether the sample asks for EM, and has gaps.
bool uses_em(const Sample& sample);

// Gives a fold its S and its deviations. `rows` are the sample's, less any covariates, and
// `stand_ins` is as in moments.hpp. If EM fails, S is that of its last step, and `fold.em` says so.
void use_em_moments(const Sample& sample, const Matrix& rows, std::span<const int> training,
                    const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop);

// leave_groups_out() for a sample that uses EM. It is right to first order.
LeftOut leave_groups_out_of_em(const Sample& sample, std::span<const int> groups,
                               const std::atomic<bool>* stop);

}  // namespace eagl
