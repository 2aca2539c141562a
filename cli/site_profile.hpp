#pragma once

#include <string>

#include "slurm/script.hpp"

namespace eagl::cli {

// Reads a TOML file whose keys are the fields of Site. Throws std::invalid_argument.
slurm::Site read_site_profile(const std::string& file);

}  // namespace eagl::cli
