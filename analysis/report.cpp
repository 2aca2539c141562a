#include "analysis/report.hpp"

#include "analysis/page/page.hpp"
#include "io/writer.hpp"

namespace eagl::analysis {

void write_report(const std::filesystem::path& page, const Results& results,
                  const std::filesystem::path& groups) {
  const std::string html = to_html(page_of(results, groups), results);
  io::write_file(page, [&](std::ostream& out) { out << html; });
}

}  // namespace eagl::analysis
