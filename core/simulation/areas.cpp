#include "core/simulation/areas.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/selection/grid_solves.hpp"

namespace eagl {

EdgeRanking::EdgeRanking(const SparseSymmetric& truth) {
  for (const auto& [row, column, value] : truth.entries) {
    if (row != column && value != 0) {
      true_edges_.emplace(row, column);
    }
  }
  const std::int64_t p = truth.size;
  entered_.resize(p * (p - 1) / 2);
  absent_ = std::ssize(entered_) - std::ssize(true_edges_);
}

void EdgeRanking::add(const SparseSymmetric& estimate) {
  std::int64_t found = found_;
  std::int64_t mistaken = mistaken_;
  for (const auto& [row, column, value] : estimate.entries) {
    const std::int64_t pair = std::int64_t{column} * (column - 1) / 2 + row;
    if (row != column && value != 0 && !entered_[pair]) {
      entered_[pair] = true;
      ++(true_edges_.contains({row, column}) ? found : mistaken);
    }
  }
  advance(found, mistaken);
}

void EdgeRanking::add_by_score(std::vector<Entry> scores) {
  std::erase_if(scores, [](const Entry& pair) { return std::isnan(pair.value); });
  std::ranges::sort(scores, {}, &Entry::value);
  std::int64_t found = found_;
  std::int64_t mistaken = mistaken_;
  for (std::size_t k = 0; k < scores.size(); ++k) {
    ++(true_edges_.contains({scores[k].row, scores[k].column}) ? found : mistaken);
    if (k + 1 == scores.size() || scores[k + 1].value != scores[k].value) {
      advance(found, mistaken);
    }
  }
}

// The sums are in counts, and areas() scales them.
void EdgeRanking::advance(std::int64_t found, std::int64_t mistaken) {
  roc_ += static_cast<double>(mistaken - mistaken_) * static_cast<double>(found + found_) / 2;
  if (found > found_) {
    precision_recall_ += static_cast<double>(found - found_) * static_cast<double>(found) /
                         static_cast<double>(found + mistaken);
  }
  if (found + mistaken > found_ + mistaken_) {
    const auto right = static_cast<double>(found);
    curve_.push_back({static_cast<double>(mistaken) / static_cast<double>(absent_),
                      right / static_cast<double>(true_edges_.size()),
                      right / static_cast<double>(found + mistaken)});
  }
  found_ = found;
  mistaken_ = mistaken;
}

Areas EdgeRanking::areas() const {
  if (true_edges_.empty()) {
    return {};
  }
  EdgeRanking whole = *this;
  whole.advance(std::ssize(true_edges_), absent_);

  const auto edges = static_cast<double>(true_edges_.size());
  Areas areas{.precision_recall = whole.precision_recall_ / edges};
  if (absent_ > 0) {
    areas.roc = whole.roc_ / edges / static_cast<double>(absent_);
  }

  constexpr double kMostPoints = 200;
  const auto progress = [](const Areas::Point& at) { return at.false_positive_rate + at.recall; };
  const double step = whole.curve_.size() > kMostPoints ? 2 / kMostPoints : 0;
  for (const Areas::Point& point : whole.curve_) {
    if (areas.curve.empty() || &point == &whole.curve_.back() ||
        !(progress(point) - progress(areas.curve.back()) < step)) {
      areas.curve.push_back(point);
    }
  }
  return areas;
}

Areas path_areas(const Sample& sample, const Method& method, const SelectionOptions& options,
                 const SparseSymmetric& truth) {
  constexpr double kDepth = 100;
  const Estimator& estimator = estimator_of(method);
  if (has_trait(estimator, "ridge")) {
    return {};
  }

  SelectionOptions forgetful = options;
  forgetful.keep_path = false;
  GridSolves solves(sample, method, forgetful);
  EdgeRanking ranking(truth);
  const double last = method.grid.empty() ? solves.lambda(0) / kDepth : 0;
  int k = 0;
  for (; k < solves.size() && solves.lambda(k) >= last && !ranking.settled(); ++k) {
    if (estimator.variants > 1) {  // its folds choose among the variants of each estimate
      solves.solve_folds(k);
    }
    solves.solve_whole(k);
    if (solves[k].whole.status != Status::converged) {
      break;
    }
    ranking.add(solves[k].estimate->precision);
  }
  return k > 0 ? ranking.areas() : Areas{};
}

}  // namespace eagl
