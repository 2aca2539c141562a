#pragma once

// Solves a column one row at a time, exactly in its K entries. This is slower than the gradient
// steps of joint_kernels.hpp. But those take one length for all networks and variables, and so
// crawl where the variances differ widely. This does not depend on them.

#include "core/solver/joint/joint_kernels.hpp"

namespace eagl {

// Makes a limited number of passes, and stops sooner if one changes less than `accuracy`.
void descend_by_coordinates(const JointTerms<double>& terms, JointColumn<double>& column,
                            double accuracy);

}  // namespace eagl
