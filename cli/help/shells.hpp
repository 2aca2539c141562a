#pragma once

// The scripts with which a shell completes commands, flags and their values.

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace eagl::cli {

std::string bash_completion(const std::vector<Command>& commands);
std::string zsh_completion(const std::vector<Command>& commands);

}  // namespace eagl::cli
