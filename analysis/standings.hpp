#pragma once

#include <string>
#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/statistics.hpp"

// Which method is best, and how often.
namespace eagl::analysis {

// Who is best at one measure in one block.
struct Contest {
  std::vector<std::string> best;   // several if their means are equal
  std::vector<std::string> close;  // the others that the best does not beat in pairs, best first
  Statistic statistic;
  bool unopposed = false;  // no other method has a value

  bool clear() const { return best.size() == 1 && close.empty() && !unopposed; }
};

Contest contest_of(const Results& results, const Block& block, const Measure& measure);

// The one loss by which a study is summed up, since its metrics move together: a classifier's
// error, a portfolio's risk, and KLL or, if some estimate has none, the Frobenius error.
Measure lead_measure(const Results& results, const std::vector<Block>& blocks);

struct Standing {
  std::string method;
  int best = 0;   // the blocks in which it alone has the best mean
  int clear = 0;  // those of them in which that is beyond noise
};

// Every method, the most often best first.
std::vector<Standing> standings_of(const Results& results, const std::vector<Block>& blocks,
                                   const Measure& measure);

// By method, the geometric mean over the blocks of its mean loss. If `relative`, each mean is
// first divided by the least of its block.
std::map<std::string, double> typical_losses(const Results& results,
                                             const std::vector<Block>& blocks, const Measure& loss,
                                             bool relative);

}  // namespace eagl::analysis
