#pragma once

#include <string>
#include <vector>

#include "analysis/results/lineups.hpp"
#include "analysis/study/statistics.hpp"

// Which method is best, and how often.
namespace eagl::analysis {

// Who is best at one measure in one lineup.
struct Contest {
  std::vector<std::string> best;   // several if their means are equal
  std::vector<std::string> close;  // the others that the best does not beat in pairs, best first
  Statistic statistic;
  bool unopposed = false;  // no other method has a value

  bool clear() const { return best.size() == 1 && close.empty() && !unopposed; }
};

Contest contest_of(const Results& results, const Lineup& lineup, const Measure& measure);

// The one measure by which a study is summed up, since its metrics move together: a classifier's
// error, a portfolio's risk, and the first of KLL, the Frobenius error and uMCC that every estimate
// has in the units of the truth.
Measure lead_measure(const Results& results, const std::vector<Lineup>& lineups);

struct Standing {
  std::string method;
  int best = 0;   // the lineups in which it alone has the best mean of several replications
  int clear = 0;  // those of them in which that is beyond noise
};

// Every method, the most often best first.
std::vector<Standing> standings_of(const Results& results, const std::vector<Lineup>& lineups,
                                   const Measure& measure);

// By method, the geometric mean over the lineups of its mean loss. If `relative`, each mean is
// first divided by the best of its lineup.
std::map<std::string, double> typical_losses(const Results& results,
                                             const std::vector<Lineup>& lineups,
                                             const Measure& loss, bool relative);

}  // namespace eagl::analysis
