#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <set>
#include <utility>
#include <vector>

#include "core/options/options.hpp"
#include "core/simulation/metrics.hpp"

// How well a path orders the pairs, whatever γ is selected. A pair ranks by the first point at
// which it is an edge, and pairs that never are tie for the last place.
namespace eagl {

struct Sample;

inline constexpr std::array<Metric, 2> kAreaMetrics = {
    {{"auroc", "area under the ROC curve of the path", true},
     {"auprc", "area under the precision-recall curve of the path", true}}};

struct Areas {
  struct Point {
    double false_positive_rate = 0;
    double recall = 0;
    double precision = 0;
  };

  double roc = std::numeric_limits<double>::quiet_NaN();               // by trapezoids
  double precision_recall = std::numeric_limits<double>::quiet_NaN();  // the average precision
  std::vector<Point> curve;  // wherever pairs enter, but thinned if that is at very many points
};

class EdgeRanking {
 public:
  explicit EdgeRanking(const SparseSymmetric& truth);

  // The next estimate of the path.
  void add(const SparseSymmetric& estimate);

  // All pairs at once, by a score that is lowest for the surest edge. NaN is the last place.
  void add_by_score(std::vector<Entry> scores);

  // Whether every true edge has entered, so that no later estimate can change the areas.
  bool settled() const { return found_ == std::ssize(true_edges_); }

  // NaN if the truth has no edge. So is `roc` if it has all.
  Areas areas() const;

 private:
  void advance(std::int64_t found, std::int64_t mistaken);

  std::set<std::pair<int, int>> true_edges_;
  std::int64_t absent_ = 0;  // pairs that are not true edges
  std::vector<bool> entered_;
  std::int64_t found_ = 0;
  std::int64_t mistaken_ = 0;
  std::vector<Areas::Point> curve_;
  double roc_ = 0;
  double precision_recall_ = 0;
};

// Follows the whole sample's path down the method's own grid, or down the automatic one to a
// hundredth of its top, for as long as the solves converge. NaN for a ridge method, whose γ does
// not decide its edges. The method must be one that selects γ.
Areas path_areas(const Sample& sample, const Method& method, const SelectionOptions& options,
                 const SparseSymmetric& truth);

}  // namespace eagl
