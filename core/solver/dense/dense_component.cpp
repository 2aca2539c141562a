#include "core/solver/dense/dense_component.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/linalg/parallel.hpp"
#include "core/solver/dense/simd.hpp"

namespace eagl {

// The units are those in which the solution without edges is the identity.
template <class Real>
void DenseComponent<Real>::load_diagonal() {
  const Problem& problem = *problem_;
  double mean_theta = 0;
  double least_theta = std::numeric_limits<double>::infinity();
  inverse_scales_.resize(size);
  inverse_squares.resize(size);
  for (int j = 0; j < size; ++j) {
    const double variance = problem.covariance(members_[j], members_[j]);
    const EntryPenalty& penalty = problem.diagonal[members_[j]];
    const double theta = penalty.minimiser(variance);

    Column& column = columns[j];
    column.scale = 1 / std::sqrt(theta);
    column.variance = variance * theta;
    column.penalty = {std::max(penalty.lasso * theta, floor_), penalty.ridge * theta * theta,
                      penalty.target / theta};
    column.theta = 1;
    column.most_theta = kMostGrowth;
    inverse_squares[j] = theta;
    inverse_scales_[j] = std::sqrt(theta);
    mean_theta += theta / size;
    least_theta = std::min(least_theta, theta);
  }
  ridge = problem.ridge;
  lambda = std::clamp(problem.lasso.lambda * mean_theta, floor_, 1.0);
  least_lambda = std::clamp(problem.lasso.lambda * least_theta, floor_, 1.0);
}

template <class Real>
void DenseComponent<Real>::fill_column(const double* values, int j, double low, Real* out) const {
  kernels.scale_column(values, inverse_scales_.data(), inverse_scales_[j], low,
                       std::numeric_limits<Real>::max(), size, out);
  std::fill(out + size, out + stride, 0);
}

template <class Real>
void DenseComponent<Real>::load_covariance() {
  problem_->covariance.for_each_column(
      members_, size >= kParallelSize, [&](int j, const double* values) {
        fill_column(values, j, std::numeric_limits<Real>::lowest(), s + j * stride);
      });
}

template <class Real>
void DenseComponent<Real>::fill_limits(int j, Real* out) const {
  const EdgeWeights& lasso = problem_->lasso;
  const double* values = problem_->lasso_column(members_[j]);
  const bool uniform = lasso.weights == nullptr && lasso.exceptions(members_[j]).empty();
  fill_column(size < problem_->size && !uniform ? CovarianceView::pick(values, members_) : values,
              j, floor_, out);
  out[j] = std::numeric_limits<Real>::infinity();
}

template <class Real>
Real* DenseComponent<Real>::compute_limits(int j) {
  thread_local Buffer<Real> scratch;
  Real* out = scratch.reserve(stride);
  fill_limits(j, out);
  for (const int row : std::span(columns[j].set.rows(), columns[j].set.size())) {
    out[row] = std::numeric_limits<Real>::infinity();
  }
  return out;
}

// Starts on the line from S to the identity, as near to the identity as is feasible.
template <class Real>
void DenseComponent<Real>::start_cold() {
  const bool parallel = size >= kParallelSize;
  rescales_.resize(size);
  for_each_index(size, parallel, [&](int j) {
    Real room = 1;
    const Real* s_j = s + j * stride;
    const Real* limit = limits_of(j);
    for (int i = 0; i < size; ++i) {
      if (std::abs(s_j[i]) * room > limit[i]) {
        room = limit[i] / std::abs(s_j[i]);
      }
    }
    rescales_[j] = room;
  });

  // If some pair has no penalty, that point is S itself, which may be singular. So the start keeps
  // a least distance from S, and the sweeps work their way into the feasible set.
  constexpr double kUnpenalisedShrink = 0.1;
  const Real least = lambda > 0 ? least_lambda / 2 : kUnpenalisedShrink;
  const Real shrink = std::max(*std::min_element(rescales_.begin(), rescales_.end()), least);
  for_each_index(size, parallel, [&](int j) {
    for (std::size_t at = j * stride; at < (j + 1) * stride; ++at) {
      w[at] = (1 - shrink) * s[at];
    }
    w[j * stride + j] = std::max<Real>(w[j * stride + j] + shrink, 1);
    columns[j].most_theta = kMostGrowth / shrink;
  });
}

// Sets column j of W. Entries with an edge take their safe value in either kind of start.
template <class Real>
void DenseComponent<Real>::start_warm(const Start& start, int j, Real* limit) {
  thread_local Buffer<float> room;
  thread_local Buffer<int> likely;
  const int length = padded<float>(size);
  const auto old = old_.column(j, room.reserve(std::size_t{2} * length));
  const Real shrink = start.shrink;
  const Real* s_j = s + j * stride;
  Real* w_j = w + j * stride;
  const auto safe = [&](int i) {
    return s_j[i] + shrink * (old.values[i] * (old.scales[i] * old.own) - s_j[i]);
  };

  if constexpr (sizeof(Real) == sizeof(float)) {
    if (start.extrapolated) {
      const bool has_older = start.older.slots != nullptr;
      const auto older = has_older ? older_.column(j, room.data() + length) : old;
      const int count =
          dense_kernels().predict_column(old, older, has_older ? start.stretch : 0, s_j, limit,
                                         length, w_j, likely.reserve(length));
      std::fill(w_j + length, w_j + stride, 0);
      w_j[j] = safe(j);

      WorkingSet<Real>& set = columns[j].set;
      for (int a = 0; a < set.size(); ++a) {
        const int i = set.rows()[a];
        const Real reach = ridge > 0 ? HUGE_VALF : set.penalties()[a];
        w_j[i] = std::min(std::max(safe(i), s_j[i] - reach), s_j[i] + reach);
      }

      // Variables that are likely to get an edge join the set now, which saves them a sweep. If
      // they are many times the set, they would make its lasso slow, and the sweeps admit them
      // instead.
      constexpr int kMostLikelyPerMember = 4;
      if (count > 0 && count <= kMostLikelyPerMember * std::max(set.size(), kFewestAdmitted)) {
        set.admit({likely.data(), likely.data() + count}, s_j, limit);
      }
      return;
    }
  }
  for (int i = 0, count = size; i < count; ++i) {
    w_j[i] = safe(i);
  }
  std::fill(w_j + size, w_j + stride, 0);
}

// The inverse is held as a triangle in the order of elimination, so each of its entries lands on
// one side of W's diagonal and leaves a zero on the other. A second pass adds the two sides.
template <class Real>
void DenseComponent<Real>::start_from_inverse(SparseInverse& inverse, Real shrink) {
  const bool parallel = size >= kParallelSize;
  const Elimination& order = inverse.order();
  for_each_index(size, parallel, [&](int j) {
    Real* w_j = w + j * stride;
    std::fill_n(w_j, stride, 0);
    const double* old = inverse.column(order.position(j));
    for (int position = 0; position <= order.position(j); ++position) {
      if (const int i = order.variable(position); i < size) {
        const double value = old[position] * inverse_scales_[i] * inverse_scales_[j];
        w_j[i] = std::abs(value) < kNegligibleEntry<float> ? 0 : static_cast<Real>(value);
      }
    }
  });
  load_covariance();

  constexpr int kTile = 64;
  for_each_strip(size, kTile, parallel, [&](int first, int last) {
    for (int top = 0; top < last; top += kTile) {
      for (int j = first; j < last; ++j) {
        for (int i = top; i < std::min(top + kTile, j + 1); ++i) {
          const std::size_t at = j * stride + i;
          const Real old = i == j ? w[at] : w[at] + w[i * stride + j];
          w[i * stride + j] = w[at] = s[at] + shrink * (old - s[at]);
        }
      }
    }
  });
}

// Sets each θ_jj, and the rows and coefficients of each working set.
template <class Real>
void DenseComponent<Real>::list_neighbours(std::span<const Entry> precision) {
  cursors_.assign(size, 0);
  rescales_.resize(size);
  for (const auto& [row, j, value] : precision) {
    if (row == j) {
      columns[j].theta = value * columns[j].scale * columns[j].scale;
      columns[j].most_theta = kMostGrowth * columns[j].theta;
      rescales_[j] = static_cast<Real>(-1 / columns[j].theta);
    } else {
      ++cursors_[row];
      ++cursors_[j];
    }
  }
  for (int j = 0; j < size; ++j) {
    columns[j].set.resize(std::exchange(cursors_[j], 0));
  }

  const auto join = [&](int row, int j, Real theta) {
    const int at = cursors_[j]++;
    columns[j].set.rows()[at] = row;
    columns[j].set.betas()[at] = theta * rescales_[j];
  };
  for (const auto& [row, j, value] : precision) {
    if (row != j) {
      const auto theta = static_cast<Real>(value * columns[row].scale * columns[j].scale);
      join(row, j, theta);
      join(j, row, theta);
    }
  }
}

// Completes the working set of a column whose S is loaded, and returns its limits.
template <class Real>
Real* DenseComponent<Real>::load_penalties(int j) {
  thread_local Buffer<Real> scratch;
  Real* limit = limits != nullptr ? limits + j * stride : scratch.reserve(stride);
  fill_limits(j, limit);

  WorkingSet<Real>& set = columns[j].set;
  constexpr Real kForbidden = std::numeric_limits<Real>::max();
  const Real* s_j = s + j * stride;
  Real largest = 0;
  for (int a = 0; a < set.size(); ++a) {
    const int row = set.rows()[a];
    const Real penalty = std::exchange(limit[row], std::numeric_limits<Real>::infinity());
    set.covariances()[a] = s_j[row];
    set.penalties()[a] = penalty;
    largest = std::max(largest, penalty);
  }
  if (largest == kForbidden) {
    set.remove_if([&](int a) { return set.penalties()[a] == kForbidden; });
  }
  return limit;
}

template <class Real>
void DenseComponent<Real>::load(const Problem& problem, std::span<const int> members,
                                const Start& start, double floor, const Storage& storage) {
  problem_ = &problem;
  members_ = members;
  floor_ = floor;
  kernels = sweep_kernels<Real>();
  size = static_cast<int>(members.size());
  stride = column_stride<Real>(size);
  w = storage.w;
  s = storage.s;
  limits = storage.limits;
  columns.resize(std::max<std::size_t>(columns.size(), size));

  errors = errors_.reserve(stride);
  std::fill_n(errors, stride, 0);

  load_diagonal();
  list_neighbours(start.warm() ? start.precision : std::span<const Entry>());
  const bool parallel = size >= kParallelSize;
  if (start.inverse != nullptr) {
    start_from_inverse(*start.inverse, static_cast<Real>(start.shrink));
    for_each_index(size, parallel, [&](int j) { load_penalties(j); });
    return;
  }

  if (start.warm()) {
    old_.open(start.old, members_, inverse_scales_);
  }
  if (start.extrapolated && start.older.slots != nullptr) {
    older_.open(start.older, members_, inverse_scales_);
  }
  problem.covariance.for_each_column(members_, parallel, [&](int j, const double* values) {
    fill_column(values, j, std::numeric_limits<Real>::lowest(), s + j * stride);
    Real* limit = load_penalties(j);
    if (start.warm()) {
      start_warm(start, j, limit);
    }
  });
  if (!start.warm()) {
    start_cold();
  }
}

// Columns i and j each give a value for Θ_ij, and Θ takes their mean. It is zero unless each is in
// the other's working set.
template <class Real>
void DenseComponent<Real>::extract(std::vector<Entry>& entries) {
  // Where the rows after its own start in each set; from there, they are met in order.
  cursors_.resize(size);
  entries.clear();
  for (int j = 0; j < size; ++j) {
    const Column& column = columns[j];
    int a = 0;
    for (; a < column.set.size() && column.set.rows()[a] < j; ++a) {
      const int row = column.set.rows()[a];
      const WorkingSet<Real>& other = columns[row].set;
      int& at = cursors_[row];
      while (at < other.size() && other.rows()[at] < j) {
        ++at;
      }
      if (at == other.size() || other.rows()[at] != j) {
        continue;
      }
      const double sum =
          column.set.betas()[a] * column.theta + other.betas()[at++] * columns[row].theta;
      if (sum != 0) {
        entries.push_back({row, j, -sum / 2 * inverse_scales_[row] * inverse_scales_[j]});
      }
    }
    cursors_[j] = a;

    const bool on_target = column.theta == column.penalty.target;
    entries.push_back({j, j,
                       on_target ? problem_->diagonal[members_[j]].target
                                 : column.theta * inverse_scales_[j] * inverse_scales_[j]});
  }
}

template struct DenseComponent<float>;
template struct DenseComponent<double>;

}  // namespace eagl
