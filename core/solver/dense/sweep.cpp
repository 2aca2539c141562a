#include "core/solver/dense/sweep.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/dense/slab_sweep.hpp"

// A sweep updates a column of W, copies it to the row of the same number, and goes on to the next.
// Each update raises the estimated errors of the columns that it disturbs.
//
// In a large component, threads share the sweep. Columns that are not in each other's working sets
// read none of each other's entries, so a group of them can be updated at once. Only the entries
// between two columns of the group depend on the order, and those are worked out afterwards. The
// result is that of updating one column after the other.

namespace eagl {
namespace {

// A group is sought among this many neighbouring columns, so that the rows it writes share a few
// cache lines, and a set of the columns fits in one word.
constexpr int kWindow = 64;

// A step in column j changes the Gram matrix in the lasso of each of its neighbours, the more so
// the stronger their edge is. The effect is estimated as a multiple of step × |β|, up to a bound.
template <class Real>
void raise_errors_of_neighbours(DenseComponent<Real>& component, int j, Real step) {
  constexpr Real kEffectPerBeta = 3;
  constexpr Real kMostEffect = 2;
  const WorkingSet<Real>& set = component.columns[j].set;
  const int* rows = set.rows();
  const Real* betas = set.betas();
  Real* errors = component.errors;
  for (int a = 0, size = set.size(); a < size; ++a) {
    errors[rows[a]] = std::max(
        errors[rows[a]], step * std::min<Real>(kEffectPerBeta * std::abs(betas[a]), kMostEffect));
  }
}

template <class Real>
bool sweep_in_turn(DenseComponent<Real>& component, const SweepSettings& settings,
                   const std::atomic<bool>* stop) {
  const std::size_t stride = component.stride;
  for (int j = 0; j < component.size; ++j) {
    if (component.errors[j] < settings.skip_below) {
      continue;
    }
    throw_if_stopped(stop);
    const double step = update_column(component, j, {}, settings);
    if (std::isnan(step)) {
      return false;
    }

    const Real* column = component.w + j * stride;
    Real* row = component.w + j;
#pragma GCC unroll 8
    for (int i = 0, size = component.size; i < size; ++i) {
      row[i * stride] = column[i];
    }
    if (!settings.plain) {
      raise_errors_of_neighbours<Real>(component, j, step);
    }
  }
  return true;
}

// Bit b of element a is set if either of columns first + a and first + b has the other in its set.
template <class Real>
std::array<std::uint64_t, kWindow> conflicts(const DenseComponent<Real>& component, int first,
                                             int count) {
  std::array<std::uint64_t, kWindow> bits{};
  for (int a = 0; a < count; ++a) {
    const WorkingSet<Real>& set = component.columns[first + a].set;
    const int* begin = set.rows();
    const int* end = begin + set.size();
    for (const int* row = std::lower_bound(begin, end, first); row != end && *row < first + count;
         ++row) {
      bits[a] |= std::uint64_t{1} << (*row - first);
      bits[*row - first] |= std::uint64_t{1} << a;
    }
  }
  return bits;
}

// Gives column group[a] the entries that the later columns of the group would have written to it.
template <class Real>
void complete_in_group(DenseComponent<Real>& component, std::span<const int> group, std::size_t a,
                       Real relaxation) {
  Real* column = component.w + group[a] * component.stride;
  Real error = component.errors[group[a]];
  for (const int j : group.subspan(a + 1)) {
    const WorkingSet<Real>& set = component.columns[j].set;
    const int* rows = set.rows();
    const Real* betas = set.betas();
    Real sums[4] = {};
    for (int b = 0; b < set.size(); b += 4) {
      for (int c = 0; c < 4; ++c) {
        sums[c] += betas[b + c] * column[rows[b + c]];
      }
    }
    const Real step = (sums[0] + sums[1]) + (sums[2] + sums[3]) - column[j];
    column[j] += relaxation * step;
    error = std::max(error, std::abs(step));
  }
  component.errors[group[a]] = error;
}

// Copies the group's columns to its rows, in columns first to last - 1, and raises their errors.
template <class Real>
void copy_to_rows(DenseComponent<Real>& component, std::span<const int> group, int first,
                  int last) {
  constexpr int kLine = padded<Real>(1);
  Real* w = component.w;
  const std::size_t stride = component.stride;
  const auto next_in_group = [&](int from) {
    const auto found = std::lower_bound(group.begin(), group.end(), from);
    return found == group.end() ? last : *found;
  };

  for (int j = first, own = next_in_group(first); j < last; ++j) {
    Real* column = w + j * stride;
    const Real* row = w + j;
    if (j != own) {
      for (int i = group.front() / kLine * kLine; i <= group.back(); i += kLine) {
        __builtin_prefetch(column + 8 * stride + i, 1);
      }
      Real error = component.errors[j];
#pragma GCC unroll 4
      for (const int i : group) {
        const Real value = row[i * stride];
        error = std::max(error, std::abs(value - column[i]));
        column[i] = value;
      }
      component.errors[j] = error;
      continue;
    }

    // Between two columns of the group, the earlier one holds the final value.
    for (auto i = group.begin(); *i < j; ++i) {
      column[*i] = row[*i * stride];
    }
    own = next_in_group(j + 1);
  }
}

template <class Real>
bool update_group(DenseComponent<Real>& component, std::span<const int> group,
                  const SweepSettings& settings) {
  std::array<double, kWindow> steps{};
  for_each_index(group.size(), true, [&](std::size_t a) {
    steps[a] = update_column(component, group[a], group, settings);
  });
  for (std::size_t a = 0; a < group.size(); ++a) {
    if (std::isnan(steps[a])) {
      return false;
    }
    raise_errors_of_neighbours<Real>(component, group[a], steps[a]);
  }
  constexpr int kFewestToShare = 16;  // a smaller group is not worth waking the threads for
  for_each_index(group.size(), group.size() >= kFewestToShare, [&](std::size_t a) {
    complete_in_group<Real>(component, group, a, settings.relaxation);
  });

  constexpr int kStrip = 128;
  for_each_strip(component.size, kStrip, true,
                 [&](int first, int last) { copy_to_rows(component, group, first, last); });
  return true;
}

template <class Real>
bool sweep_in_groups(DenseComponent<Real>& component, const SweepSettings& settings,
                     const std::atomic<bool>* stop) {
  for (int first = 0; first < component.size; first += kWindow) {
    const int count = std::min(kWindow, component.size - first);
    const auto bits = conflicts(component, first, count);
    std::uint64_t left = 0;
    for (int a = 0; a < count; ++a) {
      left |= std::uint64_t{!(component.errors[first + a] < settings.skip_below)} << a;
    }

    while (left != 0) {
      throw_if_stopped(stop);
      std::array<int, kWindow> group{};
      std::size_t size = 0;
      for (std::uint64_t open = left; open != 0;) {
        const int a = std::countr_zero(open);
        group[size++] = first + a;
        left &= ~(std::uint64_t{1} << a);
        open &= left & ~bits[a];
      }
      if (!update_group(component, {group.data(), size}, settings)) {
        return false;
      }
    }
  }
  return true;
}

// Drops the members that have become idle, and admits the rows that are at or near their limits.
WorkingSet<float>& renew_working_set(DenseComponent<float>& component, int j) {
  thread_local Buffer<int> room;
  WorkingSet<float>& set = component.columns[j].set;
  const float* w = component.w + j * component.stride;
  const float* s = component.s + j * component.stride;
  float* limit = component.limits_of(j);
  const int length = padded<float>(component.size);
  int* rows = room.reserve(length);
  const int count = slab_kernels<float>().find_near_limit(w, s, limit, length, rows);
  set.release_idle(w, limit);
  set.admit({rows, rows + count}, s, limit);
  return set;
}

bool sweep_component_in_slabs(DenseComponent<float>& component, const SweepSettings& settings,
                              const std::atomic<bool>* stop) {
  std::vector<float> diagonal(component.size);
  double theta = 0;
  for (int j = 0; j < component.size; ++j) {
    diagonal[j] = component.w[j * (component.stride + 1)];
    theta = std::max(theta, component.columns[j].theta);
  }
  std::atomic<bool> held_back = false;
  const auto settle = [&](int j, double explained) {
    auto& column = component.columns[j];
    const double best = column.penalty.minimiser(column.variance - explained);
    if (best > column.most_theta) {
      held_back = true;
    }
    column.theta = std::min(best, column.most_theta);
    column.most_theta = kMostGrowth * column.theta;
    return explained + 1 / column.theta;
  };
  const SlabProblem<float> slabs = {
      component.size,
      component.stride,
      component.w,
      diagonal.data(),
      component.errors,
      [&](int j) -> WorkingSet<float>& { return renew_working_set(component, j); },
      settle};
  return sweep_in_slabs(slabs, lasso_accuracy<float>(settings, theta), settings.relaxation, stop) &&
         !held_back;
}

}  // namespace

template <class Real>
double sweep(DenseComponent<Real>& component, const SweepSettings& settings,
             const std::atomic<bool>* stop) {
  const bool definite = [&] {
    if constexpr (std::is_same_v<Real, float>) {
      if (settings.in_slabs) {
        return sweep_component_in_slabs(component, settings, stop);
      }
    }
    return component.size < kParallelSize ? sweep_in_turn(component, settings, stop)
                                          : sweep_in_groups(component, settings, stop);
  }();
  return definite ? *std::max_element(component.errors, component.errors + component.size) : NAN;
}

template double sweep(DenseComponent<float>&, const SweepSettings&, const std::atomic<bool>*);
template double sweep(DenseComponent<double>&, const SweepSettings&, const std::atomic<bool>*);

}  // namespace eagl
