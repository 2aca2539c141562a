#include "core/solver/components.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/stop.hpp"
#include "core/solver/dense/simd.hpp"
#include "core/solver/screening.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl {

// Disjoint sets that threads may join at once. The root of each is its first member.
class Components::Forest {
 public:
  explicit Forest(int size) : parents_(size), trees_(size) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  int trees() const { return trees_; }

  int root(int node) {
    for (int parent = parents_[node]; parent != node; parent = parents_[node]) {
      const int above = parents_[parent];
      if (above != parent) {
        parents_[node] = above;
      }
      node = above;
    }
    return node;
  }

  void join(int a, int b) {
    while ((a = root(a)) != (b = root(b))) {
      if (int later = std::max(a, b);
          parents_[later].compare_exchange_strong(later, std::min(a, b))) {
        --trees_;
      }
    }
  }

 private:
  std::vector<std::atomic<int>> parents_;
  std::atomic<int> trees_;
};

void Components::list_trees(Forest& forest, int size) {
  std::vector<int>& trees = joined_;
  trees.resize(size);
  places_.resize(size);
  starts_.assign(forest.trees() + 1, 0);
  for (int i = 0, count = 0; i < size; ++i) {
    const int root = forest.root(i);
    trees[i] = root == i ? count++ : trees[root];
    places_[i] = starts_[trees[i] + 1]++;
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  members_.resize(size);
  for (int i = 0; i < size; ++i) {
    members_[starts_[trees[i]] + places_[i]] = i;
  }
}

void Components::find(const SparseSymmetric& matrix) {
  Forest forest(matrix.size);
  for (const Entry& entry : matrix.entries) {
    forest.join(entry.row, entry.column);
  }
  list_trees(forest, matrix.size);
}

void Components::take_whole(int size) {
  members_.resize(size);
  std::iota(members_.begin(), members_.end(), 0);
  places_ = members_;
  starts_ = {0, size};
}

int Components::largest() const {
  int size = 0;
  for (int c = 0; c < count(); ++c) {
    size = std::max(size, starts_[c + 1] - starts_[c]);
  }
  return size;
}

std::vector<std::vector<Entry>> Components::split(const SparseSymmetric& matrix) const {
  std::vector<int> owners(places_.size());
  for (int c = 0; c < count(); ++c) {
    for (const int variable : members(c)) {
      owners[variable] = c;
    }
  }
  std::vector<std::vector<Entry>> parts(count());
  for (const auto& [row, column, value] : matrix.entries) {
    if (owners[row] == owners[column]) {
      parts[owners[row]].push_back({places_[row], places_[column], value});
    }
  }
  return parts;
}

// Where S is given by its rows, the list of strong pairs holds the graph, apart from the pairs with
// a weight of their own. If the pairs are too many to list, S is screened until all are joined.
void Components::find_from_rows(const Problem& problem, const std::atomic<bool>* stop) {
  const CovarianceView& covariance = problem.covariance;
  const double lambda = problem.lasso.lambda;
  Forest forest(problem.size);
  const auto try_pair = [&](int i, int j) {
    if (forest.root(i) != forest.root(j) && std::abs(covariance(i, j)) > problem.lasso_at(i, j)) {
      forest.join(i, j);
    }
  };

  const bool listed = problem.pairs->above(covariance, lambda, stop) != nullptr;
  for (const auto& [i, j, value] : problem.pairs->known()) {
    if (std::abs(value) > problem.lasso_at(i, j)) {
      forest.join(i, j);
    }
  }
  for (int j = 0; j < problem.size; ++j) {
    for (const int i : problem.lasso.exceptions(j)) {
      try_pair(i, j);
    }
  }
  if (!listed && forest.trees() > 1) {
    const Screening screening(covariance);
    for_each_index(screening.strips(), true, [&](int strip) {
      throw_if_stopped(stop);
      if (forest.trees() > 1) {
        screening.search(strip, lambda, try_pair);
      }
    });
  }
  list_trees(forest, problem.size);
}

void Components::reach(int variable) {
  reached_[variable] = HUGE_VAL;
  members_.push_back(variable);
}

// Adds to the current component those of the first `length` variables that are joined to j. An
// infinite addition to its limit keeps a variable from being found twice.
void Components::reach_from(const Problem& problem, int j, int length) {
  const int count =
      dense_kernels().find_above(problem.covariance.stored_column(j), problem.lasso_column(j),
                                 reached_.data(), length, joined_.data());
  for (const int i : std::span(joined_).first(count)) {
    reach(i);
  }
}

void Components::find(const Problem& problem, const std::atomic<bool>* stop) {
  if (!problem.covariance.is_matrix()) {
    find_from_rows(problem, stop);
    return;
  }
  const int p = problem.size;
  places_.resize(p);
  reached_.assign(p, 0);
  joined_.resize(p);
  members_.clear();
  starts_.assign(1, 0);

  // Breadth-first searches, each from the last variable that is still unreached.
  for (int seed = p - 1; seed >= 0; --seed) {
    if (reached_[seed] != 0) {
      continue;
    }
    reach(seed);
    for (std::size_t next = starts_.back(); next < members_.size() && members_.size() < p; ++next) {
      reach_from(problem, members_[next], seed);
    }

    std::sort(members_.begin() + starts_.back(), members_.end());
    for (std::size_t at = starts_.back(); at < members_.size(); ++at) {
      places_[members_[at]] = static_cast<int>(at) - starts_.back();
    }
    starts_.push_back(static_cast<int>(members_.size()));
  }
}

}  // namespace eagl
