#pragma once

#include <atomic>

#include "core/sample/correlations/grouped_rows.hpp"
#include "core/sample/leave_out.hpp"

namespace eagl {

// leave_groups_out() for the mean products of the rows, over those that a pair shares. It takes no
// notice of the sample's `correlation` and `missing`, and keeps no reference to the sample.
LeftOut leave_out_of_products(const Sample& sample, const GroupRuns& groups,
                              const std::atomic<bool>* stop);

}  // namespace eagl
