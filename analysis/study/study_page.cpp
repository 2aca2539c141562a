#include <fmt/format.h>

#include <functional>
#include <set>

#include "analysis/results/wording.hpp"
#include "analysis/study/figures/trends.hpp"
#include "analysis/study/standings.hpp"
#include "analysis/study/study_page.hpp"
#include "analysis/study/tables/by_rows.hpp"
#include "analysis/study/tables/published.hpp"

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

Section tables_section(const Results& results, const std::vector<Lineup>& lineups) {
  Section section{"Tables"};
  const std::vector<Measure> measures = measures_of(results);
  const bool few = with_selector(lineups, lineups.front().selector).size() <= kMostOpenSheets;
  if (!few) {
    section.sheets = sheets_by_rows(results, lineups,
                                    {.quantities = setting_quantities(results, lineups),
                                     .measures = {lead_measure(results, lineups)}});
  }
  for (const Lineup& lineup : lineups) {
    (few && lineup.selector == lineups.front().selector ? section.sheets : section.folded_sheets)
        .push_back(means_sheet(results, lineup, measures, false));
  }
  for (const Measure& measure : measures) {
    section.note += fmt::format("{}: {}. ", measure.label, measure.summary);
  }
  return section;
}

Section convergence_section(const Results& results, const std::vector<Lineup>& lineups) {
  Section section{.title = "Error against n", .figures = convergence_figures(results, lineups)};
  Sheet sheet{.title = "Log-log slope of the Frobenius error",
              .header = {{}, {"method"}, {"from n"}, {"slope"}},
              .legend = "Least squares over the larger half of the sample sizes.",
              .left_columns = 2};
  for (const Convergence& convergence : convergence_of(results, lineups)) {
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

Section published_section(const Results& results, const std::vector<Lineup>& lineups,
                          const std::vector<std::string>& metrics) {
  Section section{"Published figures"};
  const auto columns = compare(results, lineups, published_in(results));
  if (columns.empty()) {
    return section;
  }

  section.figures = published_figures(results, lineups, metrics);
  section.sheets = {distances_sheet(results, lineups, columns)};
  section.folded_sheets = cells_sheets(results, lineups, columns);
  return section;
}

Section sweeps_section(const Results& results, const std::vector<Lineup>& lineups,
                       const std::vector<std::string>& metrics) {
  const std::vector<Measure> measures = measures_of(results, metrics);
  Figures figures;
  for (const Quantity& quantity : swept_in(results, lineups)) {
    figures.push_back(
        sweep_figure(results, lineups, quantity,
                     metrics.empty() ? std::vector{lead_measure(results, lineups)} : measures));
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  std::ranges::move(method_sweep_figures(results, lineups, measures), std::back_inserter(figures));

  Section section = first_open("Sweeps", std::move(figures));
  section.note =
      "For other metrics and fewer panels: eagl export DIR --axis n --metrics frobenius --models "
      "NAME";
  return section;
}

// Moves the figures that are too large to the front of the folded ones.
void fold_large(Figures& open, Figures& closed, const std::function<bool(const Figure&)>& large) {
  const auto moved = std::stable_partition(open.begin(), open.end(), std::not_fn(large));
  closed.insert(closed.begin(), std::make_move_iterator(moved),
                std::make_move_iterator(open.end()));
  open.erase(moved, open.end());
}

// A figure whose name is taken gets a number.
void name_apart(Figures& figures, std::set<std::string>& taken) {
  for (Figure& figure : figures) {
    const std::string stem = figure.name;
    for (int copy = 2; !taken.insert(figure.name).second; ++copy) {
      figure.name = fmt::format("{}-{}", stem, copy);
    }
  }
}

}  // namespace

std::string subject_of(const Results& results, const std::vector<Lineup>& lineups) {
  std::vector<std::string> parts = {capitalized(results.attribute("kind")) + " study"};
  if (lineups.empty()) {
    return parts.front();
  }

  std::vector<std::string> models;
  std::set<Setting> settings;
  std::int64_t replications = 0;
  for (const Lineup& lineup : lineups) {
    place_in(models, lineup.setting.model);
    settings.insert(lineup.setting);
    replications = std::max(replications, results.replications(lineup.setting));
  }
  parts.push_back(results.kind() == Kind::simulation ? counted(std::ssize(models), "model")
                                                     : joined(models));
  if (settings.size() > models.size()) {
    parts.push_back(counted(std::ssize(settings), "setting"));
  }
  parts.push_back(counted(std::ssize(methods_in(lineups)), "method"));
  parts.push_back(counted(replications, replication_noun(results)));
  return joined(parts, " · ");
}

Page study_page(const Results& results, const Filter& filter,
                const std::vector<std::string>& metrics) {
  const std::vector<Lineup> lineups = lineups_of(results, filter);
  Page page{subject_of(results, lineups)};
  state_findings(page, results, lineups);
  if (lineups.empty()) {
    return page;
  }
  page.opening = {overview_figure(results, lineups)};

  Section winners{"Winners"};
  if (with_selector(lineups, lineups.front().selector).size() > kMostOpenSheets) {
    winners.folded_sheets = std::exchange(page.evidence, {});
  }
  const bool portfolio = results.kind() == Kind::portfolio;
  page.sections = {
      first_open("Eigenvalues", eigenvalue_figures(results, lineups)),
      convergence_section(results, lineups),
      tables_section(results, lineups),
      winners,
      portfolio ? first_open("Returns", portfolio_figures(results, lineups))
                : first_open("Distributions",
                             distribution_figures(results, lineups, measures_of(results, metrics))),
      sweeps_section(results, lineups, metrics),
      {.title = "Ranking the pairs", .figures = ranking_figures(results, lineups)},
      {.title = "Selection", .figures = selection_figures(results, lineups)},
      {.title = "True graphs", .figures = truth_figures(results, filter)},
      published_section(results, lineups, metrics),
      {.title = "Time", .sheets = {time_sheet(results, lineups)}}};
  std::set<std::string> names;
  for (Section& section : page.sections) {
    fold_large(section.figures, section.folded_figures, [&](const Figure& figure) {
      return figure.panels.size() > kMostOpenPanels || figure.title == page.opening.front().title;
    });
    name_apart(section.figures, names);
    name_apart(section.folded_figures, names);
  }
  return page;
}

}  // namespace eagl::analysis
