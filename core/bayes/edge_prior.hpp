#pragma once

// The prior of R. A pair has no edge (the spike), or a value from a mixture of normal laws (the
// slab), and R is confined to the positive definite matrices. Three things are learned from the
// graph after each sweep:
//
// - The weights of the slab's components, whose means have both signs and sizes from the limit of
//   what the rows can show up to 0.75.
// - Hubs. An edge has the odds ρ θ_i θ_j, where each θ is a power of two.
// - Whether edges close triangles. Pairs fall into classes by the sum of r_ik r_kj over their
// common
//   neighbours, and each class has its own ρ and weights. A pair's class depends on the other
//   pairs, so these are the conditional priors of no joint law: this part of the sampler is
//   approximate.

#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "core/bayes/links.hpp"
#include "core/bayes/sampler_kernels.hpp"
#include "core/linalg/matrix.hpp"
#include "core/linalg/random.hpp"
#include "core/linalg/state_stream.hpp"

namespace eagl::bayes {

// Class 0 has sums near zero. Classes 1 to 3 have ever larger positive ones, and 4 to 6 negative.
constexpr int kPathClasses = 7;

// The classes of one variable's pairs.
class PathClasses {
 public:
  // For so many variables and degrees of freedom.
  PathClasses(int size, double n);

  void find(const Links& links, int j);

  int operator[](int i) const { return classes_[i]; }

  // The variables whose pairs with j are not in class 0.
  std::span<const int> near() const { return std::span(near_).first(count_); }

 private:
  double first_cut_;
  std::vector<double> sums_;  // all zero between calls
  std::vector<int> classes_;
  std::vector<int> near_;
  std::size_t count_ = 0;
};

class EdgePrior {
 public:
  // For so many variables and degrees of freedom. Until it learns, all pairs have the same prior.
  EdgePrior(int size, double n);

  const Slab& slab(int path_class) const { return slabs_[path_class]; }

  // A pair's log odds are those of its class plus the two of its variables.
  double log_odds(int path_class) const { return log_odds_[path_class]; }
  const Eigen::ArrayXd& log_hubs() const { return log_hubs_; }

  // Draws all the parameters given the graph, and brings the classes of its links up to date.
  void learn(Links& links, RandomStream& stream);

  void transfer(StateStream& stream);

 private:
  struct Tally;

  Tally tally(Links& links, RandomStream& stream);
  void learn_hubs(const Links& links, const Tally& tally, RandomStream& stream);
  void learn_odds(const Tally& tally, RandomStream& stream);

  PathClasses classes_;
  std::array<Slab, kPathClasses> slabs_;
  std::array<double, kPathClasses> log_odds_{};
  std::vector<int> levels_;  // of each variable's θ, from 0
  Eigen::ArrayXd log_hubs_;
};

}  // namespace eagl::bayes
