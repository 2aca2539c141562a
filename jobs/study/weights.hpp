#pragma once

#include <string>

#include "core/options/option.hpp"
#include "core/sample/cleaning.hpp"

namespace eagl::jobs {

// A file's penalty weights for the data's variables: by name or, if it has none, by place. Without
// data, as in a simulation, they are taken as they stand. Throws InvalidInput.
Weights read_weights(const std::string& file, const CleanData* data);

}  // namespace eagl::jobs
