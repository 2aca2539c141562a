#include "core/solver/block.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/linalg/parallel.hpp"
#include "core/solver/dense_inverse.hpp"
#include "core/solver/simd.hpp"

namespace eagl {

template <class Real>
void Block<Real>::load_problem(const Problem& problem, std::span<const int> members, double floor) {
  double mean_theta = 0;
  double least_theta = std::numeric_limits<double>::infinity();
  inverse_scales_.resize(size);
  inverse_squares.resize(size);
  for (int j = 0; j < size; ++j) {
    const double variance = problem.covariance_column(members[j])[members[j]];
    const EntryPenalty& penalty = problem.diagonal[members[j]];
    const double theta = penalty.minimiser(variance);

    Column& column = columns[j];
    column.members.clear();
    column.scale = 1 / std::sqrt(theta);
    column.variance = variance * theta;
    column.penalty = {std::max(penalty.lasso * theta, floor), penalty.ridge * theta * theta,
                      penalty.target / theta};
    column.theta = 1;
    column.most_theta = kMostGrowth;
    inverse_squares[j] = theta;
    inverse_scales_[j] = std::sqrt(theta);
    mean_theta += theta / size;
    least_theta = std::min(least_theta, theta);
  }
  ridge = problem.ridge;
  lambda = std::clamp(problem.lasso.lambda * mean_theta, floor, 1.0);
  least_lambda = std::clamp(problem.lasso.lambda * least_theta, floor, 1.0);

  const auto scale_column = sweep_kernels<Real>().scale_column;
  for_each_index(size, size >= kParallelSize, [&](int j) {
    const auto fill = [&](const double* values, double low, Real* out) {
      thread_local std::vector<double> picked;
      if (size < problem.size) {
        picked.resize(size);
        std::transform(members.begin(), members.end(), picked.begin(),
                       [&](int variable) { return values[variable]; });
        values = picked.data();
      }
      scale_column(values, inverse_scales_.data(), inverse_scales_[j], low,
                   std::numeric_limits<Real>::max(), size, out);
    };

    Real* s_j = s.data() + j * stride;
    Real* limit_j = limit.data() + j * stride;
    fill(problem.covariance_column(members[j]), std::numeric_limits<Real>::lowest(), s_j);
    fill(problem.lasso_column(members[j]), floor, limit_j);
    limit_j[j] = std::numeric_limits<Real>::infinity();
    std::fill(s_j + size, s_j + stride, 0);
    std::fill(limit_j + size, limit_j + stride, 0);
  });
}

// The point between S and the identity that is nearest the identity while it is dual feasible.
template <class Real>
void Block<Real>::start_cold() {
  const bool parallel = size >= kParallelSize;
  rescales_.resize(size);
  for_each_index(size, parallel, [&](int j) {
    Real room = 1;
    for (std::size_t at = j * stride; at < j * stride + size; ++at) {
      if (std::abs(s.data()[at]) * room > limit.data()[at]) {
        room = limit.data()[at] / std::abs(s.data()[at]);
      }
    }
    rescales_[j] = room;
  });

  // Where an edge is free that point is S, which may be singular. The sweeps then work their way
  // into the feasible set.
  const Real least = lambda > 0 ? least_lambda / 2 : 0.1;
  const Real shrink = std::max(*std::min_element(rescales_.begin(), rescales_.end()), least);
  for_each_index(size, parallel, [&](int j) {
    for (std::size_t at = j * stride; at < (j + 1) * stride; ++at) {
      w[at] = (1 - shrink) * s.data()[at];
    }
    w[j * stride + j] = std::max<Real>(w[j * stride + j] + shrink, 1);
    columns[j].most_theta = kMostGrowth / shrink;
  });
}

template <class Real>
void Block<Real>::start_warm(std::span<const int> members, const Start& start) {
  rescales_.resize(size);
  old_blocks_.resize(size);
  old_places_.resize(size);
  bool unchanged = true;
  for (int j = 0; j < size; ++j) {
    const Slot& slot = start.slots[members[j]];
    rescales_[j] = static_cast<Real>(slot.scale / columns[j].scale);
    old_blocks_[j] = slot.block;
    old_places_[j] = slot.place;
    unchanged = unchanged && slot.block == old_blocks_[0] && slot.place == j;
  }

  const Real shrink = start.shrink;
  for_each_index(size, size >= kParallelSize, [&](int j) {
    const float* old = start.covariance + start.slots[members[j]].offset;
    const Real* s_j = s.data() + j * stride;
    const Real* rescales = rescales_.data();
    const Real own = rescales[j];
    Real* w_j = w + j * stride;

    const auto fill = [&, count = size](const auto& old_value) {
      for (int i = 0; i < count; ++i) {
        w_j[i] = s_j[i] + shrink * (old_value(i) * (rescales[i] * own) - s_j[i]);
      }
    };
    if (unchanged) {
      fill([&](int i) { return old[i]; });
    } else {
      fill([&](int i) { return old_blocks_[i] == old_blocks_[j] ? old[old_places_[i]] : 0; });
    }
    std::fill(w_j + size, w_j + stride, 0);
  });
}

template <class Real>
void Block<Real>::load_working_sets(std::span<const Entry> precision) {
  for (const auto& [row, j, value] : precision) {
    if (row == j) {
      columns[j].theta = value * columns[j].scale * columns[j].scale;
      columns[j].most_theta = kMostGrowth * columns[j].theta;
    }
  }

  const auto join = [&](int row, int j, double theta) {
    const std::size_t at = j * stride + row;
    columns[j].members.push_back(
        {row, static_cast<Real>(-theta / columns[j].theta), s.data()[at], limit.data()[at]});
    limit.data()[at] = std::numeric_limits<Real>::infinity();
  };
  for (const auto& [row, j, value] : precision) {
    if (row != j && limit.data()[j * stride + row] < std::numeric_limits<Real>::max()) {
      const double theta = value * columns[row].scale * columns[j].scale;
      join(row, j, theta);
      join(j, row, theta);
    }
  }
}

template <class Real>
void Block<Real>::load(const Problem& problem, std::span<const int> members, const Start& start,
                       double floor, Real* storage) {
  size = static_cast<int>(members.size());
  stride = column_stride<Real>(size);
  w = storage;
  s.reserve(size * stride);
  limit.reserve(size * stride);
  columns.resize(std::max<std::size_t>(columns.size(), size));

  load_problem(problem, members, floor);
  if (start.slots == nullptr) {
    start_cold();
  } else {
    start_warm(members, start);
    load_working_sets(start.precision);
  }
}

// Columns i and j each give a value for Θ_ij, and Θ takes their mean.
template <class Real>
void Block<Real>::extract(const Problem& problem, std::span<const int> members,
                          std::vector<Entry>& entries) {
  const auto for_each_below_diagonal = [&](const auto& body) {
    for (int j = 0; j < size; ++j) {
      for (const Member& member : columns[j].members) {
        if (member.row > j && member.beta != 0) {
          body(member, j);
        }
      }
    }
  };
  cursors_.assign(size + 2, 0);
  for_each_below_diagonal([&](const Member& member, int) { ++cursors_[member.row + 2]; });
  std::partial_sum(cursors_.begin(), cursors_.end(), cursors_.begin());
  mirrored_.resize(cursors_.back());
  for_each_below_diagonal([&](const Member& member, int j) {
    mirrored_[cursors_[member.row + 1]++] = {j, member.row, member.beta * columns[j].theta};
  });

  entries.clear();
  for (int j = 0; j < size; ++j) {
    const Column& column = columns[j];
    auto own = column.members.begin();
    for (std::size_t other = cursors_[j];;) {
      const int own_row = own != column.members.end() ? std::min(own->row, j) : j;
      const int other_row = other < cursors_[j + 1] ? mirrored_[other].row : j;
      const int row = std::min(own_row, other_row);
      if (row == j) {
        break;
      }
      double sum = own_row == row ? (own++)->beta * column.theta : 0;
      sum += other_row == row ? mirrored_[other++].value : 0;
      if (sum != 0) {
        entries.push_back({row, j, -sum / 2 * inverse_scales_[row] * inverse_scales_[j]});
      }
    }

    const bool on_target = column.theta == column.penalty.target;
    entries.push_back({j, j,
                       on_target ? problem.diagonal[members[j]].target
                                 : column.theta * inverse_scales_[j] * inverse_scales_[j]});
  }
}

template struct Block<float>;
template struct Block<double>;

}  // namespace eagl
