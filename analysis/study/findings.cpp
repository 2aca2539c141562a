#include <fmt/format.h>

#include "analysis/results/wording.hpp"
#include "analysis/study/figures/trends.hpp"
#include "analysis/study/standings.hpp"
#include "analysis/study/study_page.hpp"
#include "analysis/study/tables/published.hpp"

namespace eagl::analysis {
namespace {

constexpr double kCloseToPublished = 0.05;
constexpr std::size_t kMostNamed = 4;

SheetCell winner_cell(const Contest& contest) {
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

// Measures by settings, for lineups with one selector.
Sheet winners_sheet(const Results& results, const std::vector<Lineup>& lineups) {
  Sheet sheet{"The best method" + selector_suffix(lineups.front().selector), {{}}};
  sheet.legend =
      "Bold: the method beats every other, judged by 95% intervals of the paired differences. ≈ "
      "marks methods that are within Monte Carlo noise of the best, and = those with the same "
      "mean.";
  for (const Lineup& lineup : lineups) {
    sheet.header.push_back({capitalized(results.label(lineup.setting))});
  }

  for (const Measure& measure : measures_of(results)) {
    sheet.rows.push_back({label_cell(measure)});
    for (const Lineup& lineup : lineups) {
      sheet.rows.back().push_back(winner_cell(contest_of(results, lineup, measure)));
    }
  }
  sheet = upright(std::move(sheet));
  sheet.left_columns = sheet.header.size();
  return sheet;
}

// The standings in the lead measure under one selector.
struct Ranking {
  std::string under;  // " with CV", or empty if the study has no other selector
  std::int64_t settings = 0;
  std::vector<Standing> standings;  // only of methods that are best somewhere
  Strings leaders;                  // those that are best most often
};

Ranking ranking_of(const Results& results, const std::vector<Lineup>& lineups,
                   const Measure& measure) {
  Ranking ranking{.settings = std::ssize(lineups),
                  .standings = standings_of(results, lineups, measure)};
  std::erase_if(ranking.standings, [](const Standing& standing) { return standing.best == 0; });
  const std::vector<const Series*> all = series_in(lineups);
  for (Standing& standing : ranking.standings) {
    const Series& series = **std::ranges::find(all, standing.method, &Series::method);
    if (series.own_selector && series.selector != lineups.front().selector) {
      standing.method += " (by its own " + selector_label(series.selector) + ")";
    }
    if (standing.best == ranking.standings.front().best) {
      ranking.leaders.push_back(standing.method);
    }
  }
  return ranking;
}

std::string and_list(const Strings& names) {
  return names.size() == 2 ? joined(names, " and ") : some_of(names, 3);
}

// Such as "eagl has the lowest KLL in 5 of 7 settings with CV, and glasso in 4 with BIC".
std::string headline_of(const std::vector<Ranking>& rankings, const Measure& loss) {
  std::string text;
  for (std::size_t k = 0; k < rankings.size(); ++k) {
    const Ranking& ranking = rankings[k];
    if (k == 0) {
      text = fmt::format("{} {} the {} {}", and_list(ranking.leaders),
                         ranking.leaders.size() > 1 ? "each have" : "has",
                         loss.better == Better::higher ? "highest" : "lowest", noun_of(loss));
    } else {
      text += k + 1 == rankings.size() ? ", and" : ",";
      text += ranking.leaders == rankings[k - 1].leaders ? "" : " " + and_list(ranking.leaders);
    }
    if (ranking.settings > 1) {
      text += fmt::format(" in {}", ranking.standings.front().best);
      text += k > 0 && ranking.settings == rankings[k - 1].settings
                  ? ""
                  : " of " + counted(ranking.settings, "setting");
    }
    text += ranking.under;
  }
  return text;
}

void state_ranking(Page& page, const Ranking& ranking) {
  const Standing& first = ranking.standings.front();
  std::string text =
      ranking.settings == 1
          ? fmt::format("The lead of {}{} is {} Monte Carlo noise.", first.method, ranking.under,
                        first.clear > 0 ? "beyond" : "not shown to be beyond")
          : fmt::format("The lead of {}{} is beyond Monte Carlo noise in {} of those {}.",
                        first.method, ranking.under, first.clear, first.best);

  Strings others;
  std::int64_t level = ranking.settings - first.best;
  for (const Standing& other : std::span(ranking.standings).subspan(1)) {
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
void state_other_metrics(Page& page, const Results& results, const std::vector<Lineup>& lineups,
                         const Measure& loss, const std::string& under) {
  Strings leaders;
  std::map<std::size_t, Strings> labels;
  for (const Measure& measure : measures_of(results)) {
    const auto is_unopposed = [&](const Lineup& lineup) {
      return contest_of(results, lineup, measure).unopposed;
    };
    if (measure.name != loss.name && measure.better != Better::neither &&
        !std::ranges::all_of(lineups, is_unopposed)) {
      const Ranking ranking = ranking_of(results, lineups, measure);
      labels[place_in(leaders,
                      ranking.leaders.size() == 1 ? ranking.leaders.front() : "no single method")]
          .push_back(measure.label);
    }
  }
  if (labels.empty()) {
    return;
  }
  Strings parts;
  for (const auto& [place, own] : labels) {
    parts.push_back(fmt::format("{} in {}", leaders[place], joined(own)));
  }
  page.findings.push_back(fmt::format(
      "The metrics are correlated, so the headline uses only {}{}. {} in the other metrics{}: {}.",
      noun_of(loss), loss.name == "kll" ? "" : ", as some estimates have no KLL to compare",
      lineups.size() > 1 ? "Most often best" : "Best", under, joined(parts, "; ")));
}

void state_winners(Page& page, const Results& results, const std::vector<Lineup>& lineups) {
  const Measure loss = lead_measure(results, lineups);
  const Strings selectors = selectors_in(lineups);
  const auto under = [&](const std::string& selector) {
    return selectors.size() > 1 ? " with " + selector_label(selector) : "";
  };
  const auto single = [&](const Lineup& lineup) {
    return results.replications(lineup.setting) == 1;
  };
  if (std::ranges::all_of(lineups, single)) {
    page.headline = "One replication cannot show which method is best";
    page.findings.emplace_back(
        "With one replication, differences between methods cannot be distinguished from Monte "
        "Carlo noise.");
    return;
  }

  std::vector<Ranking> rankings;
  for (const std::string& selector : selectors) {
    const std::vector<Lineup> own = with_selector(lineups, selector);
    if (Ranking ranking = ranking_of(results, own, loss); !ranking.leaders.empty()) {
      ranking.under = under(selector);
      rankings.push_back(std::move(ranking));
    }
    page.evidence.push_back(winners_sheet(results, own));
  }
  page.headline = rankings.empty() ? "No method is ahead of the others in " + noun_of(loss)
                                   : headline_of(rankings, loss);

  std::ranges::for_each(rankings, [&](const Ranking& ranking) { state_ranking(page, ranking); });
  state_other_metrics(page, results, with_selector(lineups, selectors.front()), loss,
                      under(selectors.front()));
}

// An application has few measures, so each gets a sentence.
void state_application(Page& page, const Results& results, const std::vector<Lineup>& lineups) {
  const std::string aim = lead_measure(results, lineups).name;
  for (const Lineup& lineup : lineups) {
    const std::string where = lineups.size() > 1 ? label_of(results, lineup) + ": " : "";
    for (const Measure& measure : measures_of(results)) {
      const Contest contest = contest_of(results, lineup, measure);
      if (contest.best.empty()) {
        continue;
      }
      const std::string best = some_of(contest.best, kMostNamed);
      const std::string value =
          rounded(contest.statistic.mean, decimals_for(contest.statistic.mean));
      page.findings.push_back(fmt::format(
          "{}{} is {} for {}, at {}{}.", where, measure.label,
          measure.better == Better::lower ? "lowest" : "highest", best, value,
          contest.clear() ? ", by more than sampling noise"
          : contest.close.empty()
              ? ""
              : "; within sampling noise of it: " + some_of(contest.close, kMostNamed)));
      if (measure.name == aim && page.headline.empty()) {
        page.headline =
            fmt::format("{} {} the lowest {}, {}{}", best, contest.best.size() > 1 ? "have" : "has",
                        aim, value, contest.close.empty() ? "" : ", but not by a clear margin");
      }
    }
  }
}

void state_rates(Page& page, const Results& results, const std::vector<Lineup>& lineups) {
  std::vector<double> slopes;
  for (const Convergence& convergence : convergence_of(results, lineups)) {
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

void state_agreement(Page& page, const Results& results, const std::vector<Lineup>& lineups) {
  const std::vector<Published> published = published_in(results);
  const auto columns = compare(results, lineups, published);
  if (!columns.empty()) {
    const auto close = std::ranges::count_if(
        columns, [](const ComparedColumn& column) { return column.distance <= kCloseToPublished; });
    page.findings.push_back(
        fmt::format("The distance from the published figures is at most {:g}% in {} of {}.",
                    100 * kCloseToPublished, close, counted(std::ssize(columns), "column")));
  }
  std::ranges::move(mismatches(results, lineups, published), std::back_inserter(page.findings));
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
    page.findings.push_back(
        fmt::format("Left out as NaN: {} of {}. Beside each mean that is affected, square brackets "
                    "give the number of values used.",
                    counted(undefined, "value"), joined(labels)));
  }

  if (const auto dense = std::ranges::count(results.rows().text("grid_end"), "dense"); dense > 0) {
    page.findings.push_back(fmt::format(
        "The selected γ was the smallest that could be tried for {}.", counted(dense, "estimate")));
  }
}

}  // namespace

void state_findings(Page& page, const Results& results, const std::vector<Lineup>& lineups) {
  const std::vector<std::string> methods = methods_in(lineups);
  if (methods.size() == 1) {
    page.headline = "Results of " + methods.front() + ", the only method here";
  } else if (methods.size() > 1) {
    (results.kind() == Kind::simulation ? state_winners : state_application)(page, results,
                                                                             lineups);
  }
  if (page.headline.empty()) {
    page.headline = "There is no result to compare";
  } else if (!results.partial().empty()) {
    page.headline.insert(0, "So far: ");
  }

  state_rates(page, results, lineups);
  state_agreement(page, results, lineups);
  state_caveats(page, results);
}

}  // namespace eagl::analysis
