#pragma once

#include <filesystem>

namespace eagl::analysis {

struct ReportOptions {
  std::filesystem::path groups;  // a table of variables and their groups, which colour the nodes
  std::filesystem::path out;     // empty means report.html in the results' directory
};

// Turns directory/results.h5 into one self-contained page, and returns the page's path.
// `directory` may also be the results file itself.
std::filesystem::path write_report(const std::filesystem::path& directory,
                                   const ReportOptions& options = {});

}  // namespace eagl::analysis
