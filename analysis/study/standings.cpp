#include "analysis/study/standings.hpp"

#include <cmath>

#include "analysis/study/tables/means.hpp"

namespace eagl::analysis {

Contest contest_of(const Results& results, const Lineup& lineup, const Measure& measure) {
  const std::vector<Statistic> statistics = statistics_of(results, lineup, measure);
  Contest contest;
  const std::vector<std::size_t> order = ranking(statistics, measure.better);
  contest.unopposed = order.size() == 1;
  for (const std::size_t k : order) {
    const Series& rival = *lineup.series[k];
    contest.statistic = statistics[order.front()];
    if (statistics[k].mean == contest.statistic.mean) {
      contest.best.push_back(rival.method);
    } else if (verdict_of(paired_difference(results, *lineup.series[order.front()], rival, measure),
                          measure.better) != Verdict::win) {
      contest.close.push_back(rival.method);
    }
  }
  return contest;
}

Measure lead_measure(const Results& results, const std::vector<Lineup>& lineups) {
  if (results.kind() != Kind::simulation) {
    return measures_of(results, {results.kind() == Kind::portfolio ? "risk" : "error"}).front();
  }
  const std::vector<Measure> measures = measures_of(results, {"kll", "frobenius", "umcc"});
  const auto has_all = [&](const Measure& measure) {
    return std::ranges::all_of(series_in(lineups), [&](const Series* series) {
      return summarize(results, *series, measure).count == std::ssize(series->rows);
    });
  };
  const bool in_other_units =
      std::ranges::count(results.notes("result_notes", "warning"), "units", &StoredNote::code) > 0;
  return in_other_units         ? measures[2]
         : has_all(measures[0]) ? measures[0]
         : has_all(measures[1]) ? measures[1]
                                : measures[2];
}

std::vector<Standing> standings_of(const Results& results, const std::vector<Lineup>& lineups,
                                   const Measure& measure) {
  std::vector<Standing> standings =
      mapped(methods_in(lineups), [](const std::string& method) { return Standing{method}; });
  for (const Lineup& lineup : lineups) {
    if (const Contest contest = contest_of(results, lineup, measure);
        contest.best.size() == 1 && contest.statistic.count > 1) {
      Standing& own = *std::ranges::find(standings, contest.best.front(), &Standing::method);
      ++own.best;
      own.clear += contest.clear() ? 1 : 0;
    }
  }
  std::ranges::stable_sort(standings, std::greater(), &Standing::best);
  return standings;
}

std::map<std::string, double> typical_losses(const Results& results,
                                             const std::vector<Lineup>& lineups,
                                             const Measure& loss, bool relative) {
  std::map<std::string, std::vector<double>> logarithms;
  for (const Lineup& lineup : lineups) {
    const std::vector<Statistic> statistics = statistics_of(results, lineup, loss);
    const std::vector<std::size_t> order = ranking(statistics, loss.better);
    for (const std::size_t k : order) {
      const double unit = relative ? statistics[order.front()].mean : 1;
      if (const double value = std::log(statistics[k].mean / unit); std::isfinite(value)) {
        logarithms[lineup.series[k]->method].push_back(value);
      }
    }
  }

  std::map<std::string, double> typical;
  for (const auto& [method, values] : logarithms) {
    typical[method] = std::exp(summarize(values, Functional::mean).mean);
  }
  return typical;
}

}  // namespace eagl::analysis
