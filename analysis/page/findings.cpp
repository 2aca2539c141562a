#include <fmt/format.h>

#include <cmath>

#include "analysis/figures/trends.hpp"
#include "analysis/page/page.hpp"
#include "analysis/standings.hpp"
#include "analysis/tables/published.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr double kCloseToPublished = 0.05;
constexpr std::size_t kMostNamed = 4;

Cell winner_cell(const Contest& contest) {
  if (contest.clear()) {
    return {contest.best.front(), "", true};
  }
  if (contest.best.empty()) {
    return {"NaN"};
  }
  if (contest.unopposed) {
    return {contest.best.front(), "unopposed"};
  }
  const bool equal = contest.best.size() > 1;
  const std::size_t others = equal ? contest.best.size() - 1 : contest.close.size();
  const std::string& other = equal ? contest.best[1] : contest.close.front();
  return {contest.best.front(),
          (equal ? "= " : "≈ ") + (others == 1 ? other : counted(others, "other"))};
}

// Measures by settings, for blocks with one selector.
Sheet winners_sheet(const Results& results, const std::vector<Block>& blocks) {
  const std::string label = selector_label(blocks.front().selector);
  Sheet sheet{"The best method" + (label.empty() ? "" : ", " + label), {{}}};
  sheet.legend =
      "Bold: it beats every other method by a paired 95% interval. ≈ marks rivals within noise, "
      "and = those with the same mean.";
  for (const Block& block : blocks) {
    sheet.header.push_back({capitalized(results.label(block.setting))});
  }

  for (const Measure& measure : measures_of(results)) {
    sheet.rows.push_back({label_cell(measure)});
    for (const Block& block : blocks) {
      sheet.rows.back().push_back(winner_cell(contest_of(results, block, measure)));
    }
  }
  sheet = upright(std::move(sheet));
  sheet.left_columns = sheet.header.size();
  return sheet;
}

// The standings in the lead measure under one selector.
struct Race {
  std::string under;  // " with CV", or empty if the study has no other selector
  std::int64_t settings = 0;
  std::vector<Standing> standings;  // only of methods that are best somewhere
  Strings leaders;                  // those that are best most often
};

Race race_of(const Results& results, const std::vector<Block>& blocks, const Measure& measure) {
  Race race{.settings = std::ssize(blocks), .standings = standings_of(results, blocks, measure)};
  std::erase_if(race.standings, [](const Standing& standing) { return standing.best == 0; });
  for (const Standing& standing : race.standings) {
    if (standing.best == race.standings.front().best) {
      race.leaders.push_back(standing.method);
    }
  }
  return race;
}

std::string and_list(const Strings& names) {
  return names.size() == 2 ? joined(names, " and ") : some_of(names, 3);
}

// Such as "eagl has the lowest KLL in 5 of 7 settings with CV, and glasso in 4 with BIC".
std::string headline_of(const std::vector<Race>& races, const Measure& loss) {
  std::string text;
  for (std::size_t k = 0; k < races.size(); ++k) {
    const Race& race = races[k];
    if (k == 0) {
      text = fmt::format("{} {} the lowest {}", and_list(race.leaders),
                         race.leaders.size() > 1 ? "each have" : "has", noun_of(loss));
    } else {
      text += k + 1 == races.size() ? ", and" : ",";
      text += race.leaders == races[k - 1].leaders ? "" : " " + and_list(race.leaders);
    }
    if (race.settings > 1) {
      text += fmt::format(" in {}", race.standings.front().best);
      text += k > 0 && race.settings == races[k - 1].settings
                  ? ""
                  : " of " + counted(race.settings, "setting");
    }
    text += race.under;
  }
  return text;
}

void state_race(Page& page, const Race& race) {
  const Standing& first = race.standings.front();
  std::string text =
      race.settings == 1
          ? fmt::format("The lead of {}{} is {} Monte Carlo noise.", first.method, race.under,
                        first.clear > 0 ? "beyond" : "not shown to be beyond")
          : fmt::format("The lead of {}{} is beyond Monte Carlo noise in {} of those {}.",
                        first.method, race.under, first.clear, first.best);

  Strings others;
  std::int64_t level = race.settings - first.best;
  for (const Standing& other : std::span(race.standings).subspan(1)) {
    others.push_back(
        fmt::format("{} in {} ({} beyond noise)", other.method, other.best, other.clear));
    level -= other.best;
  }
  if (!others.empty()) {
    text += " Best elsewhere: " + some_of(others, kMostNamed) + ".";
  }
  if (level > 0) {
    text += fmt::format(" No single method is best in {}.", counted(level, "setting"));
  }
  page.findings.push_back(text);
}

// The other metrics are named with their leaders, and never added up.
void state_other_metrics(Page& page, const Results& results, const std::vector<Block>& blocks,
                         const Measure& loss, const std::string& under) {
  Strings leaders;
  std::map<std::size_t, Strings> labels;
  for (const Measure& measure : measures_of(results)) {
    if (measure.name != loss.name) {
      const Race race = race_of(results, blocks, measure);
      labels[place_in(leaders,
                      race.leaders.size() == 1 ? race.leaders.front() : "no single method")]
          .push_back(measure.label);
    }
  }
  Strings parts;
  for (const auto& [place, own] : labels) {
    parts.push_back(fmt::format("{} in {}", leaders[place], joined(own)));
  }
  page.findings.push_back(fmt::format(
      "Metrics move together, so the headline rests on {} alone{}. {} in the others{}: {}.",
      noun_of(loss), loss.name == "kll" ? "" : ", as some estimates have no KLL",
      blocks.size() > 1 ? "Most often best" : "Best", under, joined(parts, "; ")));
}

void state_winners(Page& page, const Results& results, const std::vector<Block>& blocks) {
  const Measure loss = lead_measure(results, blocks);
  const Strings selectors = selectors_in(blocks);
  const auto under = [&](const std::string& selector) {
    return selectors.size() > 1 ? " with " + selector_label(selector) : "";
  };
  const auto single = [&](const Block& block) { return results.replications(block.setting) == 1; };
  const bool noisy = std::ranges::all_of(blocks, single);

  std::vector<Race> races;
  for (const std::string& selector : selectors) {
    const std::vector<Block> own = with_selector(blocks, selector);
    if (Race race = race_of(results, own, loss); !race.leaders.empty()) {
      race.under = under(selector);
      races.push_back(std::move(race));
    }
    if (!noisy) {
      page.evidence.push_back(winners_sheet(results, own));
    }
  }
  page.headline = races.empty() ? "No method is ahead of the others in " + noun_of(loss)
                                : headline_of(races, loss);

  if (noisy) {
    page.findings.emplace_back("With one replication, no lead can be told from noise.");
  } else {
    std::ranges::for_each(races, [&](const Race& race) { state_race(page, race); });
  }
  state_other_metrics(page, results, with_selector(blocks, selectors.front()), loss,
                      under(selectors.front()));
}

// An application has few measures, so each gets a sentence.
void state_application(Page& page, const Results& results, const std::vector<Block>& blocks) {
  const std::string aim = lead_measure(results, blocks).name;
  for (const Block& block : blocks) {
    const std::string where = blocks.size() > 1 ? label_of(results, block) + ": " : "";
    for (const Measure& measure : measures_of(results)) {
      const Contest contest = contest_of(results, block, measure);
      if (contest.best.empty()) {
        continue;
      }
      const std::string best = some_of(contest.best, kMostNamed);
      const std::string value =
          rounded(contest.statistic.mean, decimals_for(contest.statistic.mean));
      page.findings.push_back(fmt::format(
          "{}{} is {} for {}, at {}{}.", where, measure.label,
          measure.better == Better::lower ? "lowest" : "highest", best, value,
          contest.clear()         ? ", beyond noise"
          : contest.close.empty() ? ""
                                  : "; within noise of it: " + some_of(contest.close, kMostNamed)));
      if (measure.name == aim && page.headline.empty()) {
        page.headline =
            fmt::format("{} {} the lowest {}, {}{}", best, contest.best.size() > 1 ? "have" : "has",
                        aim, value, contest.close.empty() ? "" : ", but not by a clear margin");
      }
    }
  }
}

void state_rates(Page& page, const Results& results, const std::vector<Block>& blocks) {
  std::vector<double> slopes;
  for (const Convergence& convergence : convergence_of(results, blocks)) {
    for (const Trend& trend : convergence.trends) {
      slopes.push_back(rate_of(trend).slope);
    }
  }
  if (!slopes.empty()) {
    const auto [low, high] = std::ranges::minmax(slopes);
    page.findings.push_back(fmt::format(
        "At large n the Frobenius error has a log-log slope of {:.2f}{}; theory gives -0.5.", low,
        rounded(low, 2) != rounded(high, 2) ? fmt::format(" to {:.2f}", high) : ""));
  }
}

void state_agreement(Page& page, const Results& results, const std::vector<Block>& blocks) {
  const std::vector<Published> published = published_in(results);
  const auto columns = compare(results, blocks, published);
  if (!columns.empty()) {
    const auto close = std::ranges::count_if(
        columns, [](const ComparedColumn& column) { return column.distance <= kCloseToPublished; });
    page.findings.push_back(
        fmt::format("The distance from the published figures is at most {:g}% in {} of {}.",
                    100 * kCloseToPublished, close, counted(std::ssize(columns), "column")));
  }
  std::ranges::move(mismatches(results, blocks, published), std::back_inserter(page.findings));
}

void state_caveats(Page& page, const Results& results) {
  std::int64_t undefined = 0;
  std::vector<std::string> labels;
  for (const Measure& measure : measures_of(results)) {
    for (const Series& series : results.series()) {
      const auto missing = std::ssize(series.rows) - summarize(results, series, measure).count;
      undefined += missing;
      if (missing > 0) {
        place_in(labels, measure.label);
      }
    }
  }
  if (undefined > 0) {
    page.findings.push_back(fmt::format(
        "Left out as NaN: {} of {}. Square brackets give the count behind each mean affected.",
        counted(undefined, "value"), joined(labels)));
  }

  if (const auto dense = std::ranges::count(results.rows().text("grid_end"), "dense"); dense > 0) {
    page.findings.push_back(fmt::format(
        "The selected γ was the smallest that could be tried for {}.", counted(dense, "estimate")));
  }
}

}  // namespace

void state_findings(Page& page, const Results& results, const std::vector<Block>& blocks) {
  const std::vector<std::string> methods = methods_in(blocks);
  if (methods.size() == 1) {
    page.headline = "Results of " + methods.front() + ", the only method here";
  } else if (methods.size() > 1) {
    (results.kind() == Kind::simulation ? state_winners : state_application)(page, results, blocks);
  }
  if (page.headline.empty()) {
    page.headline = "There is no result to compare";
  } else if (!results.partial().empty()) {
    page.headline.insert(0, "So far: ");
  }

  state_rates(page, results, blocks);
  state_agreement(page, results, blocks);
  state_caveats(page, results);
}

}  // namespace eagl::analysis
