#include "analysis/report.hpp"

#include <fstream>

#include "store/reader.hpp"

namespace eagl::analysis {

std::filesystem::path write_report(const std::filesystem::path& directory,
                                   const ReportOptions& options) {
  const store::Reader reader(directory / "results.h5");
  const auto path = options.out.empty() ? directory / "report.html" : options.out;
  std::ofstream(path) << "<!doctype html><title>eagl</title><p>" << reader.rows("results")
                      << " estimates</p>\n";
  return path;
}

}  // namespace eagl::analysis
