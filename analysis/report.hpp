#pragma once

#include <filesystem>

#include "analysis/results.hpp"

namespace eagl::analysis {

// Writes one self-contained page. `groups`, unless empty, names a table of variables and their
// groups, which colour the nodes.
void write_report(const std::filesystem::path& page, const Results& results,
                  const std::filesystem::path& groups = {});

}  // namespace eagl::analysis
