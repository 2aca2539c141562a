#include "core/bayes/column_moves.hpp"

#include <utility>

#include "core/bayes/metropolis.hpp"

namespace eagl::bayes {
namespace {

// A line's `a` is at least 1. A much smaller one belongs to the column's own variable, or has been
// lost to rounding.
constexpr double kLeastA = 0.5;

// An edge is strong if its parabola peaks at over this share of the largest value that it can have.
constexpr double kStrongShare = 0.3;

// The slab times the exponential of a parabola, which is again a mixture of normal laws.
class Mixture {
 public:
  Mixture(const Slab& slab, const Parabola& parabola)
      : slab_(slab),
        parabola_(parabola),
        total_(slab_density(slab, parabola.centre, 1 / parabola.curvature, terms_)) {}

  double mass() const { return total_ / std::sqrt(parabola_.curvature); }

  double draw(RandomStream& stream) const {
    const int k = pick(terms_, total_, stream);
    const double own = 1 / static_cast<double>(slab_.variances[k]);
    const double variance = 1 / (parabola_.curvature + own);
    return parabola_.centre + own * variance * (slab_.means[k] - parabola_.centre) +
           std::sqrt(variance) * stream.normal();
  }

 private:
  const Slab& slab_;
  Parabola parabola_;
  Components terms_;
  double total_;
};

}  // namespace

ColumnMoves::ColumnMoves(State& state)
    : state_(state),
      work_(state.size(), kFirstOfA + state.size()),
      uniforms_(padded<float>(state.size())),
      classes_(state.size(), state.n),
      likelihood_{state.n, {state.n, 1, {}}},
      values_(Eigen::ArrayXd::Zero(state.size())),
      slots_(state.size()) {
  for (int column = 0; column < kFirstOfA; ++column) {
    work_[column].setZero();
  }
  work_[kLogOdds].setConstant(-HUGE_VAL);
}

void ColumnMoves::load(const Matrix& cross_products) {
  const int p = state_.size();
  const double rest = state_.inverse.leave_out(j_, work_[kB]);
  work_[kC].head(p) = cross_products.col(j_).array() * state_.scales.array();

  for (const int i : fetched_) {
    slots_[i] = 0;
  }
  fetched_.clear();
  values_.setZero();
  double cross = 0;
  for (const Link& link : state_.links[j_]) {
    values_[link.other] = link.value;
    cross += work_[kC][link.other] * link.value;
  }

  const double own_squares = cross_products(j_, j_);
  state_.scale_prior.choose(j_, state_.n, own_squares, cross, state_.stream);
  likelihood_.scale = {state_.n, own_squares, state_.scale_prior.law(j_)};
  place_ = likelihood_.place(rest, cross);
  f_ = likelihood_.at(place_);
  changed_ = false;

  const EdgePrior& prior = state_.edge_prior;
  classes_.find(state_.links, j_);
  work_[kLogOdds].head(p) = prior.log_hubs() + (prior.log_hubs()[j_] + prior.log_odds(0));
  for (const int i : classes_.near()) {
    work_[kLogOdds][i] = log_odds_of(i);
  }
  for (const Link& link : state_.links[j_]) {
    work_[kLogOdds][link.other] = HUGE_VAL;
  }
}

// The new W is A + b b' / rest, with b_j = -1. Every pair that has changed has been fetched.
void ColumnMoves::store() {
  for (const int i : fetched_) {
    set_link(state_.links[j_], {i, classes_[i], values_[i]});
    set_link(state_.links[i], {j_, classes_[i], values_[i]});
  }
  work_[kB][j_] = -1;
  state_.inverse.add(work_[kB], 1 / place_.rest);
}

// Returns its place in `work_`.
int ColumnMoves::column_of_a(int i) {
  if (slots_[i] == 0) {
    slots_[i] = kFirstOfA + static_cast<int>(fetched_.size());
    fetched_.push_back(i);
    state_.inverse.column(i, work_[slots_[i]]);
  }
  return slots_[i];
}

double ColumnMoves::log_odds_of(int i) const {
  const EdgePrior& prior = state_.edge_prior;
  return prior.log_hubs()[i] + (prior.log_hubs()[j_] + prior.log_odds(classes_[i]));
}

// Visits, in order, the edges and the pairs that the bound does not rule out. The pairs' lines are
// in `a`, and in the columns b and c of `work_`.
template <class Visit>
void ColumnMoves::scan(const PaddedVector& a, int b, int c, const Visit& visit_pair) {
  fill_uniforms(state_.stream.bits(), static_cast<int>(uniforms_.size()), uniforms_.data());
  for (int i = 0;; ++i) {
    i = next_candidate({.a = a.data(),
                        .b = work_[b].data(),
                        .c = work_[c].data(),
                        .log_odds = work_[kLogOdds].data(),
                        .uniforms = uniforms_.data(),
                        .length = work_.length(),
                        .n = state_.n,
                        .rest = place_.rest,
                        .scale_mode = place_.scale.mode,
                        .scale_variance = place_.scale.variance},
                       i);
    if (i >= state_.size()) {
      return;
    }
    if (i != j_) {
      visit_pair(i);
    }
  }
}

std::optional<ColumnMoves::Move> ColumnMoves::move_to(double value, int i, const Line& line) const {
  const Place place = likelihood_.after(place_, line, value - values_[i]);
  if (!(place.rest > 0)) {
    return std::nullopt;
  }
  const double f = likelihood_.at(place);
  return Move{value, place, f, f - f_};
}

// The proposal is the same whatever the entry is now, so the prior cancels in the ratio. A strong
// edge that is proposed to stay is left to the other move.
std::optional<ColumnMoves::Move> ColumnMoves::propose_afresh(int i, const Line& line,
                                                             const Parabola& at_zero, bool strong) {
  const double x = values_[i];
  const Mixture mixture(slab_of(i), at_zero);

  // The scan's numbers are too coarse near 1 for the tiny chance that a strong edge has of leaving.
  const double uniform = x == 0 ? uniforms_[i] : state_.stream.uniform();
  const double spike = std::exp(at_zero.at(0) - log_odds_of(i));
  const bool present = uniform * spike < (1 - uniform) * mixture.mass();
  if (present ? x != 0 && strong : x == 0) {
    return std::nullopt;
  }
  std::optional<Move> move = move_to(present ? mixture.draw(state_.stream) : 0, i, line);
  if (move) {
    move->log_ratio += at_zero.at(x) - at_zero.at(move->value);
  }
  return move;
}

std::optional<ColumnMoves::Move> ColumnMoves::propose_nearby(int i, const Line& line) {
  const double x = values_[i];
  const Parabola here = likelihood_.near(place_, line, x);
  const Mixture forth(slab_of(i), here);
  std::optional<Move> move = move_to(forth.draw(state_.stream), i, line);
  if (move) {
    const Parabola there = likelihood_.near(move->place, line.after(move->value - x), move->value);
    move->log_ratio += there.at(x) - here.at(move->value) +
                       std::log(forth.mass() / Mixture(slab_of(i), there).mass());
  }
  return move;
}

// Which moves are made does not depend on the entry's own value, so they keep the posterior. Where
// R without the edge is not positive definite, the edge cannot leave.
template <class Judge>
void ColumnMoves::move_pair(int i, const Line& line, const Judge& judge) {
  if (!(line.a > kLeastA)) {
    return;
  }
  const double x = values_[i];
  const Place at_zero = x == 0 ? place_ : likelihood_.after(place_, line, -x);
  bool strong = true;
  if (at_zero.rest > 0) {
    const Parabola parabola = likelihood_.near_zero(at_zero, line.after(-x));
    strong =
        parabola.centre * parabola.centre * line.a > kStrongShare * kStrongShare * at_zero.rest;
    if (const std::optional<Move> move = propose_afresh(i, line, parabola, strong)) {
      judge(*move);
    }
  }
  if (strong && values_[i] != 0) {
    if (const std::optional<Move> move = propose_nearby(i, line.after(values_[i] - x))) {
      judge(*move);
    }
  }
}

void ColumnMoves::take(const Move& move, int i) {
  values_[i] = move.value;
  place_ = move.place;
  f_ = move.likelihood;
  changed_ = true;
  work_[kLogOdds][i] = move.value != 0 ? HUGE_VAL : log_odds_of(i);
}

void ColumnMoves::scan_plain(bool greedy) {
  const PaddedVector a = state_.inverse.diagonal();
  scan(a, kB, kC, [&](int i) {
    const double before = values_[i];
    move_pair(i, {a[i], work_[kB][i], work_[kC][i]}, [&](const Move& move) {
      if ((greedy && move.likelihood > f_) || accepts(move.log_ratio, state_.stream)) {
        take(move, i);
      }
    });
    if (values_[i] != before) {
      add_multiple(work_[column_of_a(i)].data(), values_[i] - before, work_.length(),
                   work_[kB].data());
    }
  });
}

// With E the column's edges other than i, the line is e_i - A_EE⁻¹ A_Ei. This sets `direction_` to
// its entries at `edges_`, among which i has the place `own`, or else -1.
void ColumnMoves::find_direction(int i, int own) {
  const auto count = std::ssize(edges_);
  auto direction = direction_.head(count);
  if (own >= 0) {
    direction = edge_inverse_.col(own).head(count) / edge_inverse_(own, own);
    return;
  }
  direction.setZero();
  for (Index k = 0; k < count; ++k) {
    direction -= work_[edge_slots_[k]][i] * edge_inverse_.col(k).head(count);
  }
}

// Adds i to `edges_`, after find_direction(i, -1). kFreeA and kFreeC hold the a and c of every line
// that the edges leave free, which is a step of Gaussian elimination on A.
void ColumnMoves::include(int i) {
  const auto count = std::ssize(edges_);
  if (count + 1 >= direction_.size()) {
    direction_.conservativeResize(2 * (count + 1));
    edge_inverse_.conservativeResize(direction_.size(), direction_.size());
  }
  edges_.push_back(i);
  edge_slots_.push_back(column_of_a(i));
  slabs_.push_back(&slab_of(i));
  Components terms;
  densities_.push_back(slab_density(slab_of(i), values_[i], 0, terms));
  direction_[count] = 1;

  PaddedVector free = work_[kScratch];
  work_.combine(edge_slots_, direction_.data(), free.data());
  const double inverse = 1 / free[i];
  eliminate(free.data(), inverse, inverse * work_[kFreeC][i], work_.length(), work_[kFreeA].data(),
            work_[kFreeC].data());

  edge_inverse_.col(count).head(count + 1).setZero();
  edge_inverse_.row(count).head(count + 1).setZero();
  for (Index k = 0; k <= count; ++k) {
    edge_inverse_.col(k).head(count + 1) += (inverse * direction_[k]) * direction_.head(count + 1);
  }
}

// The reverse, after find_direction() for that edge, whose line has this c. The last
// edge takes its place.
void ColumnMoves::exclude(int own, double c) {
  const auto count = std::ssize(edges_);
  const double inverse = edge_inverse_(own, own);
  PaddedVector free = work_[kScratch];
  work_.combine(edge_slots_, direction_.data(), free.data());
  eliminate(free.data(), -inverse, -inverse * c, work_.length(), work_[kFreeA].data(),
            work_[kFreeC].data());

  for (Index k = 0; k < count; ++k) {
    edge_inverse_.col(k).head(count) -= (inverse * direction_[k]) * direction_.head(count);
  }
  edge_inverse_.col(own).head(count) = edge_inverse_.col(count - 1).head(count);
  edge_inverse_.row(own).head(count) = edge_inverse_.row(count - 1).head(count);
  const auto remove = [own](auto& list) {
    list[own] = list.back();
    list.pop_back();
  };
  remove(edges_);
  remove(edge_slots_);
  remove(slabs_);
  remove(densities_);
}

// On such a line b is a times the entry. The other edges move too, so their priors enter the ratio.
void ColumnMoves::move_compensated(int i) {
  const auto count = static_cast<int>(edges_.size());
  const double x = values_[i];
  const int own = x == 0 ? -1 : static_cast<int>(std::ranges::find(edges_, i) - edges_.begin());
  Line line = {work_[kFreeA][i], 0, work_[kFreeC][i]};
  if (own >= 0) {
    find_direction(i, own);
    line = {1 / edge_inverse_(own, own), x / edge_inverse_(own, own), 0};
    for (int k = 0; k < count; ++k) {
      line.c += direction_[k] * work_[kC][edges_[k]];
    }
  }

  bool directed = own >= 0;
  move_pair(i, line, [&](const Move& move) {
    if (!std::exchange(directed, true)) {
      find_direction(i, own);
    }
    const double step = move.value - values_[i];
    proposed_values_.resize(count);
    proposed_densities_.resize(count);
    for (int k = 0; k < count; ++k) {
      proposed_values_[k] = static_cast<float>(values_[edges_[k]] + step * direction_[k]);
    }
    slab_densities(slabs_.data(), proposed_values_.data(), count, proposed_densities_.data());
    double ratio = 1;
    for (int k = 0; k < count; ++k) {
      ratio *= k == own ? 1 : static_cast<double>(proposed_densities_[k]) / densities_[k];
    }
    if (accepts(move.log_ratio + std::log(ratio), state_.stream)) {
      densities_.swap(proposed_densities_);
      for (int k = 0; k < count; ++k) {
        values_[edges_[k]] += step * direction_[k];
      }
      take(move, i);
    }
  });
  if (own < 0 && values_[i] != 0) {
    include(i);
  } else if (own >= 0 && values_[i] == 0) {
    exclude(own, line.c);
  }
}

void ColumnMoves::scan_compensated() {
  edges_.clear();
  edge_slots_.clear();
  slabs_.clear();
  densities_.clear();
  work_[kFreeA] = state_.inverse.diagonal();
  work_[kFreeC] = work_[kC];
  const std::vector<Link>& before = state_.links[j_];
  for (const Link& link : before) {
    find_direction(link.other, -1);
    include(link.other);
  }

  const double rest = place_.rest;
  scan(work_[kFreeA], kZero, kFreeC, [&](int i) { move_compensated(i); });

  // The inverse on the edges loses digits where they are nearly collinear. So b and `rest`, which
  // go into W, are computed again from the total change.
  edge_slots_.clear();
  factors_.clear();
  for (std::size_t k = 0; k < fetched_.size(); ++k) {  // the first are the edges that there were
    edge_slots_.push_back(slots_[fetched_[k]]);
    factors_.push_back(values_[fetched_[k]] - (k < before.size() ? before[k].value : 0));
  }
  PaddedVector change = work_[kScratch];
  work_.combine(edge_slots_, factors_.data(), change.data());
  place_.rest = rest;
  for (std::size_t k = 0; k < fetched_.size(); ++k) {
    place_.rest -= factors_[k] * (2 * work_[kB][fetched_[k]] + change[fetched_[k]]);
  }
  add_multiple(change.data(), 1, work_.length(), work_[kB].data());
}

void ColumnMoves::visit(int j, const Matrix& cross_products, Scan kind) {
  j_ = j;
  load(cross_products);
  if (kind == Scan::compensated) {
    scan_compensated();
  } else {
    scan_plain(kind == Scan::greedy);
  }
  const bool definite = place_.rest > 0;  // if rounding has spoilt that, the column stays as it was
  if (definite) {
    state_.scales[j] = likelihood_.scale.draw(place_.scale, state_.stream);
  }
  if (definite && changed_) {
    store();
  } else {
    state_.inverse.put_back();
  }
}

}  // namespace eagl::bayes
