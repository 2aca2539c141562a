#pragma once

#include <string>

#include "runner/run.hpp"

namespace eagl::runner {

// The text of a dry run: the work that is left, with its estimated time, memory and disk. The
// directory may be unnamed. Writes nothing, and throws if a real run would be refused.
std::string forecast(const jobs::Job& job, const Options& options);

}  // namespace eagl::runner
