#include "core/solver/block.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/linalg/parallel.hpp"
#include "core/solver/dense_inverse.hpp"
#include "core/solver/simd.hpp"

namespace eagl {

template <class Real>
void Block<Real>::load_diagonal() {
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
    column.members.clear();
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
void Block<Real>::fill_column(const double* values, int j, double low, Real* out) const {
  sweep_kernels<Real>().scale_column(values, inverse_scales_.data(), inverse_scales_[j], low,
                                     std::numeric_limits<Real>::max(), size, out);
  std::fill(out + size, out + stride, 0);
}

template <class Real>
void Block<Real>::load_covariance() {
  problem_->covariance.for_each_column(
      members_, size >= kParallelSize, [&](int j, const double* values) {
        fill_column(values, j, std::numeric_limits<Real>::lowest(), s + j * stride);
      });
}

template <class Real>
void Block<Real>::fill_limits(int j, Real* out) const {
  const EdgeWeights& lasso = problem_->lasso;
  const double* values = problem_->lasso_column(members_[j]);
  const bool uniform = lasso.weights == nullptr && lasso.exceptions(members_[j]).empty();
  fill_column(size < problem_->size && !uniform ? CovarianceView::pick(values, members_) : values,
              j, floor_, out);
  out[j] = std::numeric_limits<Real>::infinity();
}

template <class Real>
Real* Block<Real>::compute_limits(int j) {
  thread_local Buffer<Real> scratch;
  Real* out = scratch.reserve(stride);
  fill_limits(j, out);
  for (const Member& member : columns[j].members) {
    out[member.row] = std::numeric_limits<Real>::infinity();
  }
  return out;
}

// The point between S and the identity that is nearest the identity while it is dual feasible.
template <class Real>
void Block<Real>::start_cold() {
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

  // Where an edge is free that point is S, which may be singular. The sweeps then work their way
  // into the feasible set.
  const Real least = lambda > 0 ? least_lambda / 2 : 0.1;
  const Real shrink = std::max(*std::min_element(rescales_.begin(), rescales_.end()), least);
  for_each_index(size, parallel, [&](int j) {
    for (std::size_t at = j * stride; at < (j + 1) * stride; ++at) {
      w[at] = (1 - shrink) * s[at];
    }
    w[j * stride + j] = std::max<Real>(w[j * stride + j] + shrink, 1);
    columns[j].most_theta = kMostGrowth / shrink;
  });
}

// A variable that joins the working set now is solved for in the first sweep, and not the second.
template <class Real>
void Block<Real>::admit_likely(int j, const int* rows, int count) {
  std::vector<Member>& members = columns[j].members;
  std::size_t old = members.size();
  if (count == 0 || count > std::max<std::size_t>(old, 12)) {
    return;
  }
  Real* limit = limits_of(j);
  members.resize(old + count);
  for (std::size_t out = members.size(); count > 0;) {
    if (old > 0 && members[old - 1].row > rows[count - 1]) {
      members[--out] = members[--old];
    } else {
      const int row = rows[--count];
      members[--out] = {row, 0, s[j * stride + row], limit[row]};
      limit[row] = std::numeric_limits<Real>::infinity();
    }
  }
}

template <class Real>
void Block<Real>::start_warm(const Start& start) {
  const bool leads = start.bold && start.older.slots != nullptr;
  old_.open(start.old, members_, inverse_scales_);
  if (leads) {
    older_.open(start.older, members_, inverse_scales_);
  }

  const Real shrink = start.shrink;
  for_each_index(size, size >= kParallelSize, [&](int j) {
    thread_local Buffer<float> room;
    thread_local Buffer<int> rows;
    const int length = padded<float>(size);
    const auto old = old_.column(j, room.reserve(std::size_t{2} * length));
    const Real* s_j = s + j * stride;
    Real* w_j = w + j * stride;
    const auto safe = [&](int i) {
      return s_j[i] + shrink * (old.values[i] * (old.rescales[i] * old.own) - s_j[i]);
    };

    if constexpr (sizeof(Real) == sizeof(float)) {
      if (start.bold) {
        const auto older = leads ? older_.column(j, room.data() + length) : old;
        const int count = predict_column(
            {old.values, old.rescales, old.own}, {older.values, older.rescales, older.own},
            leads ? start.lead : 0, s_j, limits + j * stride, length, w_j, rows.reserve(length));
        std::fill(w_j + length, w_j + stride, 0);
        w_j[j] = safe(j);
        for (const auto& [i, beta, covariance, limit] : columns[j].members) {
          w_j[i] =
              ridge > 0 ? safe(i) : std::clamp(safe(i), covariance - limit, covariance + limit);
        }
        admit_likely(j, rows.data(), count);
        return;
      }
    }
    for (int i = 0, count = size; i < count; ++i) {
      w_j[i] = safe(i);
    }
    std::fill(w_j + size, w_j + stride, 0);
  });
}

// The inverse is a triangle in another order, so each of its entries lands on one side of W's
// diagonal and leaves a zero on the other.
template <class Real>
void Block<Real>::start_from_inverse(SparseInverse& inverse, Real shrink) {
  const bool parallel = size >= kParallelSize;
  const Elimination& order = inverse.order();
  for_each_index(size, parallel, [&](int j) {
    Real* w_j = w + j * stride;
    std::fill_n(w_j, stride, 0);
    const double* old = inverse.column(order.position(j));
    for (int position = 0; position <= order.position(j); ++position) {
      if (const int i = order.variable(position); i < size) {
        const double value = old[position] * inverse_scales_[i] * inverse_scales_[j];
        w_j[i] = std::abs(value) < 1e-15 ? 0 : static_cast<Real>(value);
      }
    }
  });
  load_covariance();

  constexpr int kTile = 64;
  for_each_index((size + kTile - 1) / kTile, parallel, [&](int strip) {
    const int first = strip * kTile;
    const int last = std::min(first + kTile, size);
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

template <class Real>
void Block<Real>::load_working_sets(std::span<const Entry> precision) {
  for (const auto& [row, j, value] : precision) {
    if (row == j) {
      columns[j].theta = value * columns[j].scale * columns[j].scale;
      columns[j].most_theta = kMostGrowth * columns[j].theta;
    }
  }

  const auto join = [&](int row, int j, double theta, Real limit) {
    const std::size_t at = j * stride + row;
    columns[j].members.push_back({row, static_cast<Real>(-theta / columns[j].theta), s[at], limit});
    if (limits != nullptr) {
      limits[at] = std::numeric_limits<Real>::infinity();
    }
  };
  const Real* limits_j = nullptr;
  int loaded = -1;
  for (const auto& [row, j, value] : precision) {
    if (row != j && std::exchange(loaded, j) != j) {
      limits_j = limits_of(j);
    }
    if (row != j && limits_j[row] < std::numeric_limits<Real>::max()) {
      const double theta = value * columns[row].scale * columns[j].scale;
      const Real limit = limits_j[row];
      join(row, j, theta, limit);
      join(j, row, theta, limit);
    }
  }
}

template <class Real>
void Block<Real>::load(const Problem& problem, std::span<const int> members, const Start& start,
                       double floor, const Storage& storage) {
  problem_ = &problem;
  members_ = members;
  floor_ = floor;
  size = static_cast<int>(members.size());
  stride = column_stride<Real>(size);
  w = storage.w;
  s = storage.s;
  limits = storage.limits;
  columns.resize(std::max<std::size_t>(columns.size(), size));

  load_diagonal();
  for_each_index(limits != nullptr ? size : 0, size >= kParallelSize,
                 [&](int j) { fill_limits(j, limits + j * stride); });
  if (start.inverse != nullptr) {
    start_from_inverse(*start.inverse, static_cast<Real>(start.shrink));
    load_working_sets(start.precision);
    return;
  }
  load_covariance();
  if (start.warm()) {
    load_working_sets(start.precision);
    start_warm(start);
  } else {
    start_cold();
  }
}

// Columns i and j each give a value for Θ_ij, and Θ takes their mean.
template <class Real>
void Block<Real>::extract(std::vector<Entry>& entries) {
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
                       on_target ? problem_->diagonal[members_[j]].target
                                 : column.theta * inverse_scales_[j] * inverse_scales_[j]});
  }
}

template struct Block<float>;
template struct Block<double>;

}  // namespace eagl
