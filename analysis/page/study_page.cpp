#include <fmt/format.h>

#include "analysis/figures/trends.hpp"
#include "analysis/page/page.hpp"
#include "analysis/tables/published.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

std::string subject_of(const Results& results, const std::vector<Block>& blocks) {
  std::vector<std::string> parts = {capitalized(results.attribute("kind")) + " study"};
  if (blocks.empty()) {
    return parts.front();
  }

  std::vector<std::string> models;
  std::int64_t replications = 0;
  for (const Block& block : blocks) {
    place_in(models, block.setting.model);
    replications = std::max(replications, results.replications(block.setting));
  }
  parts.push_back(results.kind() == Kind::simulation ? counted(std::ssize(models), "model")
                                                     : joined(models));
  parts.push_back(counted(std::ssize(methods_in(blocks)), "method"));
  parts.push_back(counted(replications, replication_noun(results)));
  return joined(parts, " · ");
}

// The first stands open, and the others fold away.
Section first_open(const std::string& title, Figures figures) {
  Section section{title};
  if (!figures.empty()) {
    section.figures = {figures.front()};
    section.folded_figures.assign(figures.begin() + 1, figures.end());
  }
  return section;
}

Section tables_section(const Results& results, const std::vector<Block>& blocks) {
  Section section{"Tables"};
  const std::vector<Measure> measures = measures_of(results);
  for (const Block& block : blocks) {
    (block.selector == blocks.front().selector ? section.sheets : section.folded_sheets)
        .push_back(means_sheet(results, block, measures, false));
  }
  for (const Measure& measure : measures) {
    section.note += fmt::format("{}: {}. ", measure.label, measure.summary);
  }
  return section;
}

Section convergence_section(const Results& results, const std::vector<Block>& blocks) {
  Section section{.title = "Error against n", .figures = convergence_figures(results, blocks)};
  Sheet sheet{.title = "Log-log slope of the Frobenius error",
              .header = {{}, {"method"}, {"from n"}, {"slope"}},
              .legend = "Least squares over the larger half of the sample sizes.",
              .left_columns = 2};
  for (const Convergence& convergence : convergence_of(results, blocks)) {
    for (const Trend& trend : convergence.trends) {
      const Rate rate = rate_of(trend);
      sheet.rows.push_back({{convergence.label},
                            {trend.method},
                            {rounded(rate.from_n, 0)},
                            {rounded(rate.slope, 3)}});
    }
  }
  if (!sheet.rows.empty()) {
    section.sheets.push_back(std::move(sheet));
  }
  return section;
}

Section published_section(const Results& results, const std::vector<Block>& blocks) {
  Section section{"Published figures"};
  const auto columns = compare(results, blocks, published_in(results.read("reference")));
  if (columns.empty()) {
    return section;
  }

  section.figures = published_figures(results, blocks);
  section.sheets = {distances_sheet(results, blocks, columns)};
  for (const Block& block : blocks) {
    if (Sheet sheet = cells_sheet(results, block, columns); !sheet.rows.empty()) {
      section.folded_sheets.push_back(std::move(sheet));
    }
  }
  return section;
}

}  // namespace

Page study_page(const Results& results) {
  const std::vector<Block> blocks = blocks_of(results);
  Page page{subject_of(results, blocks)};
  state_findings(page, results, blocks);
  if (blocks.empty()) {
    return page;
  }

  const bool portfolio = results.kind() == Kind::portfolio;
  page.sections = {first_open("Eigenvalues", eigenvalue_figures(results, blocks)),
                   convergence_section(results, blocks),
                   tables_section(results, blocks),
                   portfolio
                       ? Section{.title = "Returns", .figures = portfolio_figures(results, blocks)}
                       : first_open("Distributions", distribution_figures(results, blocks)),
                   first_open("Sweeps", sweep_figures(results, blocks)),
                   {.title = "Selection", .figures = selection_figures(results, blocks)},
                   {.title = "True graphs", .figures = truth_figures(results)},
                   published_section(results, blocks),
                   {.title = "Time", .sheets = {time_sheet(results, blocks)}}};
  return page;
}

}  // namespace eagl::analysis
