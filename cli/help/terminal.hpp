#pragma once

// The help as it is printed, wrapped to the width of the terminal.

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace eagl::cli {

// For `eagl --help`.
std::string program_help(const std::vector<Command>& commands);

// For `eagl COMMAND --help`, or with `all` for `--help-all`.
std::string command_help(const Command& command, bool all);

}  // namespace eagl::cli
