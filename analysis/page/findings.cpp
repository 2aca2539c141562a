#include <fmt/core.h>

#include <cmath>

#include "analysis/figures/trends.hpp"
#include "analysis/page/page.hpp"
#include "analysis/tables/published.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr double kCloseToPublished = 0.05;
constexpr std::size_t kMostNamed = 4;

// Who is best at one measure in one block.
struct Contest {
  std::vector<std::string> best;   // several if their means are equal
  std::vector<std::string> close;  // the others that the best does not beat in pairs, best first
  Statistic statistic;

  bool clear() const { return best.size() == 1 && close.empty(); }
};

Contest contest_of(const Results& results, const Block& block, const Measure& measure) {
  std::vector<Statistic> statistics;
  statistics.reserve(block.series.size());
  for (const Series* series : block.series) {
    statistics.push_back(summarize(results, *series, measure));
  }

  Contest contest;
  const std::vector<std::size_t> order = ranking(statistics, measure.better);
  for (const std::size_t k : order) {
    const Series& rival = *block.series[k];
    contest.statistic = statistics[order.front()];
    if (statistics[k].mean == contest.statistic.mean) {
      contest.best.push_back(rival.method);
    } else if (verdict_of(paired_difference(results, *block.series[order.front()], rival, measure),
                          measure.better) != Verdict::win) {
      contest.close.push_back(rival.method);
    }
  }
  return contest;
}

Cell winner_cell(const Contest& contest) {
  if (contest.clear()) {
    return {contest.best.front(), "", true};
  }
  if (contest.best.empty()) {
    return {"NaN"};
  }
  std::vector<std::string> level(contest.best.begin() + 1, contest.best.end());
  level.insert(level.end(), contest.close.begin(), contest.close.end());
  return {contest.best.front(), "≈ " + some_of(level, 1)};
}

struct Score {
  std::string method;
  int best = 0;
  int clear = 0;
};

void state_winners(Page& page, const Results& results, const std::vector<Block>& blocks) {
  std::vector<Score> scores;
  for (const std::string& method : methods_in(blocks)) {
    scores.push_back({method});
  }

  const std::vector<Measure> measures = measures_of(results);
  for (const std::string& selector : selectors_in(blocks)) {
    const std::string label = selector_label(selector);
    Sheet sheet{"The best method" + (label.empty() ? "" : ", " + label), {{}}};
    sheet.legend =
        "Bold: it beats every other method by a paired 95% interval. ≈ names those within noise.";
    for (const Measure& measure : measures) {
      sheet.rows.push_back({label_cell(measure)});
    }

    for (const Block& block : with_selector(blocks, selector)) {
      sheet.header.push_back({capitalized(results.label(block.setting))});
      for (std::size_t k = 0; k < measures.size(); ++k) {
        const Contest contest = contest_of(results, block, measures[k]);
        sheet.rows[k].push_back(winner_cell(contest));
        for (const std::string& method : contest.best) {
          Score& score = *std::ranges::find(scores, method, &Score::method);
          ++score.best;
          score.clear += contest.clear() ? 1 : 0;
        }
      }
    }
    page.evidence.push_back(upright(std::move(sheet)));
    page.evidence.back().left_columns = page.evidence.back().header.size();
  }

  std::ranges::stable_sort(scores, std::greater(), &Score::best);
  const Score& leader = scores.front();
  page.headline = fmt::format("{} has the best mean in {} of {}", leader.method, leader.best,
                              counted(blocks.size() * measures.size(), "comparison"));
  page.findings.push_back(fmt::format(
      "A comparison is one metric in one table. {} leads every other method beyond Monte Carlo "
      "noise in {}.",
      leader.method, leader.clear));

  std::vector<std::string> others;
  for (std::size_t k = 1; k < scores.size() && scores[k].best > 0; ++k) {
    others.push_back(fmt::format("{} in {} ({} beyond noise)", scores[k].method, scores[k].best,
                                 scores[k].clear));
  }
  if (!others.empty()) {
    page.findings.push_back("Best elsewhere, or level: " + some_of(others, kMostNamed) + ".");
  }
}

// An application has few measures, so each gets a sentence.
void state_application(Page& page, const Results& results, const std::vector<Block>& blocks) {
  const std::string aim = results.kind() == Kind::portfolio ? "risk" : "error";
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
          contest.close.empty() ? ", beyond noise"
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
        slopes.size() > 1 ? fmt::format(" to {:.2f}", high) : ""));
  }
}

void state_agreement(Page& page, const Results& results, const std::vector<Block>& blocks) {
  const auto columns = compare(results, blocks, stored_published(results));
  if (!columns.empty()) {
    const auto close = std::ranges::count_if(
        columns, [](const ComparedColumn& column) { return column.distance <= kCloseToPublished; });
    page.findings.push_back(fmt::format("Within {:g}% of the published figures: {} of {}.",
                                        100 * kCloseToPublished, close,
                                        counted(std::ssize(columns), "column")));
  }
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
  }

  state_rates(page, results, blocks);
  state_agreement(page, results, blocks);
  state_caveats(page, results);
}

}  // namespace eagl::analysis
