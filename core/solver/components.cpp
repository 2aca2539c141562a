#include "core/solver/components.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eagl {

void Components::find(const Problem& problem) {
  const int p = problem.size;
  places_.resize(p);
  members_.clear();
  starts_.assign(1, 0);
  unreached_.resize(p);
  std::iota(unreached_.begin(), unreached_.end(), 0);

  // A breadth-first search that looks only at the variables not yet reached, and so reads little of
  // S when the graph is well connected.
  while (!unreached_.empty()) {
    members_.push_back(unreached_.back());
    unreached_.pop_back();

    for (std::size_t next = starts_.back(); next < members_.size() && !unreached_.empty(); ++next) {
      const int j = members_[next];
      const double* covariance = problem.covariance_column(j);
      const double* lasso = problem.lasso_column(j);
      std::erase_if(unreached_, [&](int i) {
        const bool joined = std::abs(covariance[i]) > lasso[i];
        if (joined) {
          members_.push_back(i);
        }
        return joined;
      });
    }

    std::sort(members_.begin() + starts_.back(), members_.end());
    for (std::size_t at = starts_.back(); at < members_.size(); ++at) {
      places_[members_[at]] = static_cast<int>(at) - starts_.back();
    }
    starts_.push_back(static_cast<int>(members_.size()));
  }
}

}  // namespace eagl
