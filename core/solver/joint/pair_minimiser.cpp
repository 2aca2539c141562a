#include "core/solver/joint/pair_minimiser.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eagl {
namespace {

double soft_threshold(double value, double limit) {
  return value - std::clamp(value, -limit, limit);
}

}  // namespace

PairMinimiser::PairMinimiser(int networks)
    : order_(networks), rest_(networks), pulls_(networks), slopes_(networks), gains_(networks) {}

// With u = soft(b, λ₁) and t = ‖x‖, the solution is x_k = u_k t / (a_k t + λ₂). So t solves
// 1 / ‖u / (a t + λ₂)‖ = 1. That side is concave in t, and Newton's method rises to the root.
void PairMinimiser::minimise_group(const double* a, const double* b, double* x) const {
  constexpr int kMostSteps = 100;
  constexpr double kSettled = 1e-8;  // the next step would be about its square
  const int count = static_cast<int>(order_.size());
  const double joint = penalty_.joint;
  double squares = 0;
  double largest = 0;
  for (int k = 0; k < count; ++k) {
    x[k] = soft_threshold(b[k], penalty_.lasso);
    squares += x[k] * x[k];
    largest = std::max(largest, a[k]);
  }
  if (squares <= joint * joint) {
    std::fill_n(x, count, 0.0);
    return;
  }

  double norm = (std::sqrt(squares) - joint) / largest;
  for (int step = 0; step < kMostSteps && joint > 0; ++step) {
    double sum = 0;
    double slope = 0;
    for (int k = 0; k < count; ++k) {
      const double inverse = 1 / (a[k] * norm + joint);
      const double square = x[k] * x[k] * inverse * inverse;
      sum += square;
      slope += square * a[k] * inverse;
    }
    const double rise = sum * (std::sqrt(sum) - 1) / slope;
    norm += rise;
    if (rise <= kSettled * norm) {
      break;
    }
  }
  for (int k = 0; k < count; ++k) {
    x[k] *= norm / (a[k] * norm + joint);
  }
}

// Every two entries are linked, so U is some number of those with the lowest slopes.
int PairMinimiser::split_fused(std::span<int> set) {
  std::ranges::sort(set, {}, [&](int k) { return std::pair(slopes_[k], k); });
  const int size = static_cast<int>(set.size());
  int best = 0;
  double sum = 0;
  double least = 0;
  for (int taken = 1; taken <= size; ++taken) {
    sum += slopes_[set[taken - 1]];
    if (const double cost = sum + penalty_.joint * taken * (size - taken); cost < least) {
      least = cost;
      best = taken;
    }
  }
  for (int at = 0; at < size; ++at) {
    pulls_[set[at]] += penalty_.joint * (at < best ? best - size : best);
  }
  return best;
}

// The set is in order. gains_[at] is the least cost up to `at` with that entry in U, less the
// least cost with it outside.
int PairMinimiser::split_chain(std::span<int> set) {
  const int size = static_cast<int>(set.size());
  const auto link_after = [&](int at) {
    return at >= 0 && at + 1 < size && set[at] + 1 == set[at + 1] ? penalty_.joint : 0;
  };
  double carried = 0;
  for (int at = 0; at < size; ++at) {
    gains_[at] = slopes_[set[at]] + carried;
    carried = std::clamp(gains_[at], -link_after(at), link_after(at));
  }

  // From here on, a gain of -1 marks the members of U.
  bool next_is_in = false;
  for (int at = size - 1; at >= 0; --at) {
    const double link = link_after(at);
    const bool is_in = gains_[at] < (next_is_in ? link : -link);
    if (is_in != next_is_in && link > 0) {
      pulls_[set[at]] += is_in ? -link : link;
      pulls_[set[at + 1]] += is_in ? link : -link;
    }
    gains_[at] = is_in ? -1 : 0;
    next_is_in = is_in;
  }
  int taken = 0;
  int left = 0;
  for (int at = 0; at < size; ++at) {
    (gains_[at] < 0 ? set[taken++] : rest_[left++]) = set[at];
  }
  std::copy_n(rest_.begin(), left, set.begin() + taken);
  return taken;
}

int PairMinimiser::split_off(std::span<int> set) {
  return penalty_.coupling == Coupling::chain ? split_chain(set) : split_fused(set);
}

template <class Pooled, class Slope>
void PairMinimiser::divide(std::span<int> set, const Pooled& pooled, const Slope& slope,
                           double* x) {
  const double level = pooled(set);
  for (const int k : set) {
    x[k] = level;
    slopes_[k] = slope(k, level);
  }
  if (const std::size_t above = set.size() > 1 ? split_off(set) : 0;
      above > 0 && above < set.size()) {
    divide(set.first(above), pooled, slope, x);
    divide(set.subspan(above), pooled, slope, x);
  }
}

// The positive entries are those above the level 0, and the negative ones are their mirror image.
void PairMinimiser::minimise(const JointPenalty& penalty, const double* a, const double* b,
                             double* x) {
  penalty_ = penalty;
  if (penalty.coupling == Coupling::group || penalty.joint == 0) {
    return minimise_group(a, b, x);
  }
  const int count = static_cast<int>(order_.size());
  std::fill_n(x, count, 0.0);
  for (const double sign : {1.0, -1.0}) {
    bool may_rise = false;
    for (int k = 0; k < count; ++k) {
      order_[k] = k;
      pulls_[k] = sign * b[k] - penalty.lasso;
      slopes_[k] = -pulls_[k];
      may_rise = may_rise || pulls_[k] > 0;
    }
    const std::span<int> above = std::span(order_).first(may_rise ? split_off(order_) : 0);
    if (above.empty()) {
      continue;
    }
    const auto pooled = [&](std::span<const int> set) {
      double pull = 0;
      double curvature = 0;
      for (const int k : set) {
        pull += pulls_[k];
        curvature += a[k];
      }
      return pull / curvature;
    };
    divide(
        above, pooled, [&](int k, double level) { return a[k] * level - pulls_[k]; }, x);
    for (const int k : above) {
      x[k] *= sign;
    }
  }
}

void PairMinimiser::minimise_diagonal(const JointPenalty& penalty, const double* w, const double* s,
                                      const double* q, double* d) {
  penalty_ = penalty;
  std::iota(order_.begin(), order_.end(), 0);
  for (const int k : order_) {
    pulls_[k] = -w[k] * s[k];
  }
  const auto pooled = [&](std::span<const int> set) {
    double weight = 0;
    double linear = 0;
    double quadratic = 0;
    for (const int k : set) {
      weight += w[k];
      linear -= pulls_[k];
      quadratic += w[k] * q[k];
    }
    return best_diagonal(linear / weight, quadratic / weight);
  };
  divide(
      order_, pooled,
      [&](int k, double level) { return -pulls_[k] - w[k] * (1 + q[k] / level) / level; }, d);
}

}  // namespace eagl
