#include <fmt/format.h>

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
  bool unopposed = false;  // no other method has a value

  bool clear() const { return best.size() == 1 && close.empty() && !unopposed; }
};

Contest contest_of(const Results& results, const Block& block, const Measure& measure) {
  std::vector<Statistic> statistics;
  statistics.reserve(block.series.size());
  for (const Series* series : block.series) {
    statistics.push_back(summarize(results, *series, measure));
  }

  Contest contest;
  const std::vector<std::size_t> order = ranking(statistics, measure.better);
  contest.unopposed = order.size() == 1;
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
  if (contest.unopposed) {
    return {contest.best.front(), "unopposed"};
  }
  const bool equal = contest.best.size() > 1;
  const std::size_t others = equal ? contest.best.size() - 1 : contest.close.size();
  const std::string& other = equal ? contest.best[1] : contest.close.front();
  return {contest.best.front(),
          (equal ? "= " : "≈ ") + (others == 1 ? other : counted(others, "other"))};
}

// Counts the contests that a method wins alone.
struct Score {
  std::string method;
  int best = 0;
  int clear = 0;
};

// Measures by settings, for blocks with one selector.
Sheet winners_sheet(const Results& results, const std::vector<Block>& blocks,
                    std::vector<Score>& scores) {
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
      const Contest contest = contest_of(results, block, measure);
      sheet.rows.back().push_back(winner_cell(contest));
      if (contest.best.size() == 1) {
        Score& score = *std::ranges::find(scores, contest.best.front(), &Score::method);
        ++score.best;
        score.clear += contest.clear() ? 1 : 0;
      }
    }
  }
  sheet = upright(std::move(sheet));
  sheet.left_columns = sheet.header.size();
  return sheet;
}

void state_winners(Page& page, const Results& results, const std::vector<Block>& blocks) {
  std::vector<Score> scores;
  for (const std::string& method : methods_in(blocks)) {
    scores.push_back({method});
  }
  for (const std::string& selector : selectors_in(blocks)) {
    page.evidence.push_back(winners_sheet(results, with_selector(blocks, selector), scores));
  }
  std::ranges::stable_sort(scores, std::greater(), &Score::best);
  std::erase_if(scores, [](const Score& score) { return score.best == 0; });
  if (scores.empty()) {
    page.headline = "No method is ahead of the others";
    return;
  }

  const std::int64_t contests = blocks.size() * measures_of(results).size();
  page.headline = fmt::format("{} has the best mean in {} of {}", scores.front().method,
                              scores.front().best, counted(contests, "comparison"));
  const auto single = [&](const Block& block) { return results.replications(block.setting) == 1; };
  if (std::ranges::all_of(blocks, single)) {
    page.findings.emplace_back("With one replication, no lead can be told from noise.");
    page.evidence.clear();
  } else {
    page.findings.push_back(fmt::format(
        "A comparison is one metric in one table. The lead is beyond Monte Carlo noise in {} of "
        "those {}.",
        scores.front().clear, scores.front().best));
  }

  std::vector<std::string> others;
  std::int64_t level = contests - scores.front().best;
  for (const Score& score : std::span(scores).subspan(1)) {
    others.push_back(
        fmt::format("{} in {} ({} beyond noise)", score.method, score.best, score.clear));
    level -= score.best;
  }
  if (!others.empty()) {
    page.findings.push_back("Best elsewhere: " + some_of(others, kMostNamed) + ".");
  }
  if (level > 0) {
    page.findings.push_back(
        fmt::format("No single method is best in {}.", counted(level, "comparison")));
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
  const auto columns = compare(results, blocks, published_in(results.read("reference")));
  if (!columns.empty()) {
    const auto close = std::ranges::count_if(
        columns, [](const ComparedColumn& column) { return column.distance <= kCloseToPublished; });
    page.findings.push_back(
        fmt::format("The distance from the published figures is at most {:g}% in {} of {}.",
                    100 * kCloseToPublished, close, counted(std::ssize(columns), "column")));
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
  } else if (!results.partial().empty()) {
    page.headline.insert(0, "So far: ");
  }

  state_rates(page, results, blocks);
  state_agreement(page, results, blocks);
  state_caveats(page, results);
}

}  // namespace eagl::analysis
