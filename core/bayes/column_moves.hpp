#pragma once

// A visit to one column of R, in the terms of column_likelihood.hpp. It scans the pairs, draws the
// scale d_j, and gives W its two terms. A scan makes two moves.
//
// - Each pair is proposed afresh, from the spike and the slab. Most pairs have no edge and no
//   evidence for one. Their uniform numbers are drawn first, so that a vectorised bound can skip
//   them without changing what the move does.
// - A strong edge is far from zero, where that proposal expands f. So it also moves within the
// slab,
//   from an expansion about its present value.
//
// In a plain scan each move changes one entry. In a compensated scan it follows a line on which the
// column's other edges make up for the change, so that an edge can take over from a correlated one.
// Without those, a false edge that stands in for a true one would stay for very long.

#include <optional>
#include <vector>

#include "core/bayes/column_likelihood.hpp"
#include "core/bayes/state.hpp"

namespace eagl::bayes {

// A greedy scan is a plain one that accepts any move that raises f. It leaves the empty graph
// quickly, but does not keep the posterior.
enum class Scan { greedy, plain, compensated };

class ColumnMoves {
 public:
  // It refers to the state, and keeps nothing of its own between visits.
  explicit ColumnMoves(State& state);

  void visit(int j, const Matrix& cross_products, Scan kind);

 private:
  // The first columns of `work_`. Those of A follow, as they are asked for.
  enum : int { kB, kC, kFreeA, kFreeC, kZero, kLogOdds, kScratch, kFirstOfA };

  // A move that is proposed, with the log of its ratio of acceptance.
  struct Move {
    double value = 0;
    Place place;
    double likelihood = 0;
    double log_ratio = 0;
  };

  void load(const Matrix& cross_products);
  void store();
  int column_of_a(int i);
  const Slab& slab_of(int i) const { return state_.edge_prior.slab(classes_[i]); }
  double log_odds_of(int i) const;

  template <class Visit>
  void scan(const PaddedVector& a, int b, int c, const Visit& visit_pair);
  template <class Judge>
  void move_pair(int i, const Line& line, const Judge& judge);
  std::optional<Move> move_to(double value, int i, const Line& line) const;
  std::optional<Move> propose_afresh(int i, const Line& line, const Parabola& at_zero, bool strong);
  std::optional<Move> propose_nearby(int i, const Line& line);
  void take(const Move& move, int i);
  void scan_plain(bool greedy);

  void scan_compensated();
  void move_compensated(int i);
  void find_direction(int i, int own);
  void include(int i);
  void exclude(int own, double c);

  State& state_;
  PaddedColumns work_;
  std::vector<float> uniforms_;
  PathClasses classes_;  // as they were when the visit began

  int j_ = 0;
  ColumnLikelihood likelihood_;
  Place place_;
  double f_ = 0;
  bool changed_ = false;
  Eigen::ArrayXd values_;     // r
  std::vector<int> fetched_;  // the variables whose columns of A are in `work_`
  std::vector<int> slots_;    // by variable: its column in `work_`, or 0

  // For a compensated scan, by edge: its variable, its column in `work_`, its slab, and its density
  // in that. Then the inverse of A on the edges, and a line's entries at them.
  std::vector<int> edges_;
  std::vector<int> edge_slots_;
  std::vector<const Slab*> slabs_;
  std::vector<float> densities_;
  Matrix edge_inverse_;
  Vector direction_;

  std::vector<float> proposed_values_;
  std::vector<float> proposed_densities_;
  std::vector<double> factors_;
};

}  // namespace eagl::bayes
