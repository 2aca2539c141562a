#pragma once

#include "core/notes/message.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// Warns where a fit of log-ratios cannot tell the network of the amounts. It does nothing for other
// samples.
void note_log_ratio_limits(const Sample& sample, const Method& method, Notes& notes);

}  // namespace eagl
