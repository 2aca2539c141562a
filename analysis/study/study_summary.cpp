#include <fmt/format.h>

#include <sstream>

#include "analysis/results/wording.hpp"
#include "analysis/study/standings.hpp"
#include "analysis/study/study_page.hpp"
#include "analysis/study/table.hpp"
#include "analysis/study/tables/by_rows.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kScreenWidth = 80;
constexpr std::size_t kSummaryLines = 19;
constexpr std::size_t kFewestStandings = 4;

std::string wrapped(const std::string& text) {
  const auto fits = [](const std::string& line) { return length_of(line) <= kScreenWidth; };
  return joined(wrap(escape_terminal(text), fits), "\n") + "\n";
}

bool fits_screen(const std::string& text) {
  std::size_t count = 0;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line); ++count) {
    if (length_of(line) > kScreenWidth) {
      return false;
    }
  }
  return count <= kSummaryLines;
}

std::string screen_text(Sheet sheet) {
  const std::string legend = std::exchange(sheet.legend, "");
  std::ostringstream text;
  write_sheets(text, {sheet}, {}, "text");
  return text.str() + wrapped(legend);
}

// The means, with less and less of them.
std::vector<Sheet> screen_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                 const Measure& loss) {
  if (lineups.size() == 1) {
    const Sheet all = means_sheet(results, lineups.front(), measures_of(results), false);
    const Sheet one = means_sheet(results, lineups.front(), {loss}, false);
    return {all, turned(all), one, turned(one)};
  }

  return sheets_by_rows(results, lineups,
                        {.quantities = setting_quantities(results, lineups), .measures = {loss}});
}

Sheet standings_sheet(const Results& results, const std::vector<Lineup>& lineups,
                      const Measure& loss) {
  Sheet sheet{.title = fmt::format("{}{} in {}", noun_of(loss),
                                   selector_suffix(lineups.front().selector, " with "),
                                   counted(std::ssize(lineups), "setting")),
              .header = {{}, {"best in"}, {"beyond noise"}, {"ratio to the best"}},
              .legend =
                  "The ratio is a method's mean divided by the best method's, as a geometric mean "
                  "over the settings."};

  const auto ratios = typical_losses(results, lineups, loss, true);
  const auto ratio_of = [&](const Standing& standing) {
    return ratios.contains(standing.method) ? ratios.at(standing.method) : kNaN;
  };
  std::vector<Standing> standings = standings_of(results, lineups, loss);
  std::ranges::stable_sort(standings, {}, [&](const Standing& standing) {
    const bool known = ratios.contains(standing.method);
    return std::tuple(-standing.best, !known, known ? ratio_of(standing) : 0);
  });
  for (const Standing& standing : standings) {
    sheet.rows.push_back({{shortened(standing.method, 36)},
                          {std::to_string(standing.best)},
                          {std::to_string(standing.clear)},
                          {rounded(ratio_of(standing), 3)}});
  }
  return sheet;
}

}  // namespace

std::string study_summary(const Results& results) {
  const std::vector<Lineup> all = require_lineups(results, {});
  Page page;
  state_findings(page, results, all);
  std::string head = wrapped(subject_of(results, all)) + wrapped(page.headline + ".");
  if (const std::vector<std::string> warnings = results.warnings(); !warnings.empty()) {
    head += wrapped("Warning: " + joined(warnings, " "));
  }
  if (const std::string note = results.uncertified(); !note.empty()) {
    head += wrapped(note);
  }
  head += '\n';

  const std::vector<Lineup> lineups = with_selector(all, all.front().selector);
  const Measure loss = lead_measure(results, all);

  // Means alone do not say whether a lead is noise. An application's headline does.
  const bool contested = results.kind() == Kind::simulation && methods_in(all).size() > 1;
  const std::string noise = contested ? wrapped(page.findings.front()) : "";
  for (const Sheet& sheet : screen_sheets(results, lineups, loss)) {
    if (std::string text = fmt::format("{}{}{}", head, screen_text(sheet), noise);
        fits_screen(text)) {
      return text;
    }
  }

  Sheet sheet = standings_sheet(results, lineups, loss);
  const std::string title = sheet.title;
  const std::size_t methods = sheet.rows.size();
  sheet.rows.resize(std::min(methods, kSummaryLines));
  while (sheet.rows.size() > kFewestStandings && !fits_screen(head + screen_text(sheet))) {
    sheet.rows.pop_back();
    sheet.title = fmt::format("{}: the first {} of {} methods", title, sheet.rows.size(), methods);
  }
  return head + screen_text(sheet);
}

}  // namespace eagl::analysis
