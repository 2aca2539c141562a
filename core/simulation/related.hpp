#pragma once

// True models with more than one matrix: networks that share most of their edges, and series whose
// variables affect each other from one row to the next.

#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/linalg/random.hpp"

namespace eagl {

// `first`, and then `count` - 1 networks in each of which the share `differing` of its edges has
// moved to pairs that had none. If that leaves one much closer to singular than `first` is, the
// edges of all are weakened by one factor, so those that they share stay equal.
std::vector<SparseSymmetric> related_networks(const SparseSymmetric& first, int count,
                                              double differing, RandomStream stream);

struct LagRecipe {
  double self = 0;      // each variable's effect on itself
  double edges = 0;     // how many other variables affect one, on average
  double strength = 0;  // the size of those effects, whose signs are random

  bool any() const { return self != 0 || edges > 0; }
};

// y_t = B y_(t-1) + e_t, where e_t has the given precision matrix.
class Autoregression {
 public:
  // Throws InvalidInput if the series would not be stationary.
  Autoregression(const SparseSymmetric& precision, const LagRecipe& recipe, RandomStream stream);

  // The non-zeros of B', by column: the effect of each row on its column.
  const std::vector<Entry>& effects() const { return effects_; }

  const std::vector<double>& deviations() const { return deviations_; }

  // Turns rows of e into series of `length` rows, each of which starts in the stationary law.
  void run(Matrix& rows, Index length, RandomStream stream) const;

 private:
  std::vector<Entry> effects_;
  std::vector<double> deviations_;
  Matrix root_;  // R'R is the stationary covariance
};

}  // namespace eagl
