#include <fmt/format.h>

#include <functional>
#include <set>

#include "analysis/figures/trends.hpp"
#include "analysis/page/page.hpp"
#include "analysis/standings.hpp"
#include "analysis/tables/by_rows.hpp"
#include "analysis/tables/published.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

// Beyond these, a part of the page is folded away.
constexpr std::size_t kMostOpenPanels = 12;
constexpr std::size_t kMostOpenSheets = 10;
constexpr std::size_t kMostOpenRows = 24;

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
  const bool few = with_selector(blocks, blocks.front().selector).size() <= kMostOpenSheets;
  if (!few) {
    section.sheets = sheets_by_rows(results, blocks,
                                    {.quantities = setting_quantities(results, blocks),
                                     .measures = {lead_measure(results, blocks)}});
  }
  for (const Block& block : blocks) {
    (few && block.selector == blocks.front().selector ? section.sheets : section.folded_sheets)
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
    (sheet.rows.size() <= kMostOpenRows ? section.sheets : section.folded_sheets).push_back(sheet);
  }
  return section;
}

Section published_section(const Results& results, const std::vector<Block>& blocks,
                          const std::vector<std::string>& metrics) {
  Section section{"Published figures"};
  const auto columns = compare(results, blocks, published_in(results));
  if (columns.empty()) {
    return section;
  }

  section.figures = published_figures(results, blocks, metrics);
  section.sheets = {distances_sheet(results, blocks, columns)};
  for (const Block& block : blocks) {
    if (Sheet sheet = cells_sheet(results, block, columns); !sheet.rows.empty()) {
      section.folded_sheets.push_back(std::move(sheet));
    }
  }
  return section;
}

Section sweeps_section(const Results& results, const std::vector<Block>& blocks,
                       const std::vector<std::string>& metrics) {
  const std::vector<Measure> measures = measures_of(results, metrics);
  Figures figures;
  for (const Quantity& quantity : swept_in(results, blocks)) {
    figures.push_back(
        sweep_figure(results, blocks, quantity,
                     metrics.empty() ? std::vector{lead_measure(results, blocks)} : measures));
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  std::ranges::move(method_sweep_figures(results, blocks, measures), std::back_inserter(figures));

  Section section = first_open("Sweeps", std::move(figures));
  section.note =
      "For other metrics and fewer panels: eagl export DIR --axis n --metrics frobenius --models "
      "NAME";
  return section;
}

// Moves the parts that are too large to the front of the folded ones.
template <typename Part, typename Large>
void fold_large(std::vector<Part>& open, std::vector<Part>& closed, Large large) {
  const auto moved = std::stable_partition(open.begin(), open.end(), std::not_fn(large));
  closed.insert(closed.begin(), std::make_move_iterator(moved),
                std::make_move_iterator(open.end()));
  open.erase(moved, open.end());
}

}  // namespace

std::string subject_of(const Results& results, const std::vector<Block>& blocks) {
  std::vector<std::string> parts = {capitalized(results.attribute("kind")) + " study"};
  if (blocks.empty()) {
    return parts.front();
  }

  std::vector<std::string> models;
  std::set<Setting> settings;
  std::int64_t replications = 0;
  for (const Block& block : blocks) {
    place_in(models, block.setting.model);
    settings.insert(block.setting);
    replications = std::max(replications, results.replications(block.setting));
  }
  parts.push_back(results.kind() == Kind::simulation ? counted(std::ssize(models), "model")
                                                     : joined(models));
  if (settings.size() > models.size()) {
    parts.push_back(counted(std::ssize(settings), "setting"));
  }
  parts.push_back(counted(std::ssize(methods_in(blocks)), "method"));
  parts.push_back(counted(replications, replication_noun(results)));
  return joined(parts, " · ");
}

Page study_page(const Results& results, const Filter& filter,
                const std::vector<std::string>& metrics) {
  const std::vector<Block> blocks = blocks_of(results, filter);
  Page page{subject_of(results, blocks)};
  state_findings(page, results, blocks);
  if (blocks.empty()) {
    return page;
  }
  page.opening = {overview_figure(results, blocks)};

  Section winners{"Winners"};
  if (with_selector(blocks, blocks.front().selector).size() > kMostOpenSheets) {
    winners.folded_sheets = std::exchange(page.evidence, {});
  }
  const bool portfolio = results.kind() == Kind::portfolio;
  page.sections = {
      first_open("Eigenvalues", eigenvalue_figures(results, blocks)),
      convergence_section(results, blocks),
      tables_section(results, blocks),
      winners,
      portfolio ? first_open("Returns", portfolio_figures(results, blocks))
                : first_open("Distributions",
                             distribution_figures(results, blocks, measures_of(results, metrics))),
      sweeps_section(results, blocks, metrics),
      {.title = "Selection", .figures = selection_figures(results, blocks)},
      {.title = "True graphs", .figures = truth_figures(results, filter)},
      published_section(results, blocks, metrics),
      {.title = "Time", .sheets = {time_sheet(results, blocks)}}};
  for (Section& section : page.sections) {
    fold_large(section.figures, section.folded_figures, [&](const Figure& figure) {
      return figure.panels.size() > kMostOpenPanels || figure.title == page.opening.front().title;
    });
  }
  return page;
}

}  // namespace eagl::analysis
