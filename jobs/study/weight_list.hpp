#pragma once

#include <string>

#include "core/options/option.hpp"
#include "core/sample/cleaning.hpp"

namespace eagl::jobs {

// Reads a table with the columns from, to and weight, and returns null for any other file. Without
// data, the variables are numbers from 1. Throws InvalidInput.
Weights read_weight_list(const std::string& file, const CleanData* data);

}  // namespace eagl::jobs
