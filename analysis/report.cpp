#include "analysis/report.hpp"

#include "analysis/page/page.hpp"
#include "jobs/data/writer.hpp"

namespace eagl::analysis {

std::filesystem::path write_report(const std::filesystem::path& directory,
                                   const ReportOptions& options) {
  const bool is_file = std::filesystem::is_regular_file(directory);
  const Results results(is_file ? directory : directory / "results.h5");
  const std::string html = to_html(page_of(results, options.groups), results);

  std::filesystem::path path = options.out;
  if (path.empty()) {
    path = (is_file ? directory.parent_path() : directory) / "report.html";
  }
  jobs::write_file(path, [&](std::ostream& out) { out << html; });
  return path;
}

}  // namespace eagl::analysis
