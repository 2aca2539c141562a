#include "analysis/standings.hpp"

#include <cmath>

#include "analysis/tables/means.hpp"

namespace eagl::analysis {

Contest contest_of(const Results& results, const Block& block, const Measure& measure) {
  const std::vector<Statistic> statistics = statistics_of(results, block, measure);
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

Measure lead_measure(const Results& results, const std::vector<Block>& blocks) {
  if (results.kind() != Kind::simulation) {
    return measures_of(results, {results.kind() == Kind::portfolio ? "risk" : "error"}).front();
  }
  const std::vector<Measure> losses = measures_of(results, {"kll", "frobenius"});
  for (const Block& block : blocks) {
    for (const Series* series : block.series) {
      if (summarize(results, *series, losses[0]).count < std::ssize(series->rows)) {
        return losses[1];
      }
    }
  }
  return losses[0];
}

std::vector<Standing> standings_of(const Results& results, const std::vector<Block>& blocks,
                                   const Measure& measure) {
  std::vector<Standing> standings;
  for (const std::string& method : methods_in(blocks)) {
    standings.push_back({method});
  }
  for (const Block& block : blocks) {
    if (const Contest contest = contest_of(results, block, measure); contest.best.size() == 1) {
      Standing& own = *std::ranges::find(standings, contest.best.front(), &Standing::method);
      ++own.best;
      own.clear += contest.clear() ? 1 : 0;
    }
  }
  std::ranges::stable_sort(standings, std::greater(), &Standing::best);
  return standings;
}

std::map<std::string, double> typical_losses(const Results& results,
                                             const std::vector<Block>& blocks, const Measure& loss,
                                             bool relative) {
  std::map<std::string, std::vector<double>> logarithms;
  for (const Block& block : blocks) {
    const std::vector<Statistic> statistics = statistics_of(results, block, loss);
    const std::vector<std::size_t> order = ranking(statistics, Better::lower);
    for (const std::size_t k : order) {
      const double unit = relative ? statistics[order.front()].mean : 1;
      if (const double value = std::log(statistics[k].mean / unit); std::isfinite(value)) {
        logarithms[block.series[k]->method].push_back(value);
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
