#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "core/solver/problem.hpp"

namespace eagl {

// The connected components of the graph |S_ij| > L_ij. The solution is zero between them (Witten,
// Friedman and Simon 2011; Mazumder and Hastie 2012), so each is a problem of its own.
class Components {
 public:
  void find(const Problem& problem, const std::atomic<bool>* stop = nullptr);

  // Finds the components of the graph of a matrix's non-zeros instead.
  void find(const SparseSymmetric& matrix);

  // Treats all variables as one component. That gives the same solution, but may take longer.
  void take_whole(int size);

  int count() const { return static_cast<int>(starts_.size()) - 1; }

  // In increasing order.
  std::span<const int> members(int component) const {
    return {members_.data() + starts_[component], members_.data() + starts_[component + 1]};
  }

  int place_of(int variable) const { return places_[variable]; }  // among its component's members

  int largest() const;  // the size of the largest component

  // The entries within each component, numbered by place.
  std::vector<std::vector<Entry>> split(const SparseSymmetric& matrix) const;

 private:
  class Forest;

  void reach(int variable);
  void reach_from(const Problem& problem, int j, int length);
  void find_from_rows(const Problem& problem, const std::atomic<bool>* stop);
  void list_trees(Forest& forest, int size);

  std::vector<int> places_;
  std::vector<int> members_;
  std::vector<int> starts_;
  std::vector<int> joined_;
  std::vector<double> reached_;  // ∞ once a search has reached the variable, and 0 before
};

}  // namespace eagl
