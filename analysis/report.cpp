#include "analysis/report.hpp"

#include "analysis/page/page.hpp"
#include "jobs/data/writer.hpp"

namespace eagl::analysis {

void write_report(const std::filesystem::path& page, const Results& results,
                  const std::filesystem::path& groups) {
  const std::string html = to_html(page_of(results, groups), results);
  jobs::write_file(page, [&](std::ostream& out) { out << html; });
}

}  // namespace eagl::analysis
