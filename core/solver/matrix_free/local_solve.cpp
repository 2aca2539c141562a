#include "core/solver/matrix_free/local_solve.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/matrix.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {

LocalSolve& LocalSolve::own() {
  thread_local LocalSolve solve;
  return solve;
}

// Past `count_`, the values and residuals are all zero.
void LocalSolve::make_room(std::size_t more) {
  if (count_ + more >= rows_.size()) {
    const std::size_t room = 2 * (count_ + more);
    rows_.resize(room);
    values_.resize(room);
    residuals_.resize(room);
    chosen_.resize(room);
  }
}

void LocalSolve::start(const UnitMatrix& a, int j) {
  make_room(1);
  for (int at = 1; at < count_; ++at) {
    places_[rows_[at]] = 0;
  }
  std::fill_n(values_.begin(), count_, 0);
  std::fill_n(residuals_.begin(), count_, 0);
  places_.resize(std::max<std::size_t>(places_.size(), a.size));
  places_[j] = 1;
  rows_[1] = j;
  residuals_[1] = 1;
  count_ = 2;
  work_ = 0;
}

inline void LocalSolve::move(const UnitMatrix& a, int size, int at, float value) {
  const double step = static_cast<double>(value) - values_[at];
  values_[at] = value;
  residuals_[at] -= step;

  const std::size_t first = a.starts[rows_[at]];
  const std::size_t last = a.starts[rows_[at] + 1];
  make_room(last - first);
  work_ += static_cast<std::int64_t>(last - first) + 1;

  // Whether a row is new cannot be predicted, so there is no branch on it.
  int* places = places_.data();
  int* rows = rows_.data();
  double* residuals = residuals_.data();
  const int* neighbours = a.rows.data();
  const double* weights = a.values.data();
  int count = count_;
  for (std::size_t k = first; k < last && neighbours[k] < size; ++k) {
    const int row = neighbours[k];
    const int fresh = places[row] == 0 ? 1 : 0;
    const int place = places[row] | (count & -fresh);
    places[row] = place;
    rows[count] = row;
    count += fresh;
    residuals[place] -= step * weights[k];
  }
  count_ = count;
}

bool LocalSolve::run(const UnitMatrix& a, int size, int j, double accuracy, std::int64_t most_work,
                     const std::atomic<bool>* stop) {
  // Each move lowers w'Aw / 2 - w_j, which bounds the residual by the root of A's condition number.
  constexpr double kDiverged = 1e3;

  // A search for the largest residual reads them all, so each round relaxes every row whose
  // residual is over this share of the largest.
  constexpr double kRelaxedShare = 0.3;
  start(a, j);
  while (true) {
    const auto residuals = Vector::Map(residuals_.data(), count_);
    residual_norm_ = residuals.norm();
    if (residual_norm_ <= accuracy) {
      return true;
    }
    throw_if_stopped(stop);
    work_ += count_ / 4 + 1;
    if (!(residual_norm_ < kDiverged) || work_ > most_work) {
      return false;
    }

    const double least = kRelaxedShare * residuals.cwiseAbs().maxCoeff();
    int chosen = 0;
    for (int at = 1; at < count_; ++at) {
      chosen_[chosen] = at;
      chosen += std::abs(residuals_[at]) > least ? 1 : 0;
    }
    bool moved = false;
    for (int k = 0; k < chosen; ++k) {
      __builtin_prefetch(&a.starts[rows_[chosen_[std::min(k + 4, chosen - 1)]]]);
      const std::size_t ahead = a.starts[rows_[chosen_[std::min(k + 2, chosen - 1)]]];
      __builtin_prefetch(a.rows.data() + ahead);
      __builtin_prefetch(a.values.data() + ahead);
      const int at = chosen_[k];
      const auto value = static_cast<float>(values_[at] + residuals_[at]);
      moved |= value != values_[at];
      move(a, size, at, value);
    }

    // Every move was lost in rounding, so each later round would be the same as this one.
    if (!moved) {
      return false;
    }
  }
}

void LocalSolve::restore(const UnitMatrix& a, int j, std::span<const ColumnEntry> nonzeros) {
  start(a, j);
  for (const auto& [row, value] : nonzeros) {
    if (places_[row] == 0) {
      make_room(1);
      places_[row] = count_;
      rows_[count_++] = row;
    }
    move(a, a.size, places_[row], value);
  }
}

double LocalSolve::own_entry() const {
  double sum = values_[1];
  for_each([&](int, float value, double residual) { sum += value * residual; });
  return sum;
}

}  // namespace eagl
