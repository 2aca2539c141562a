#include "core/solver/sweep.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/linalg/parallel.hpp"
#include "core/solver/dense_inverse.hpp"
#include "core/solver/status.hpp"

// Columns that are not in each other's working sets read none of each other's entries, so they can
// be updated at once. Only the entries between two of them depend on the order, and those are
// worked out afterwards. The result is that of updating one column after the other.

namespace eagl {
namespace {

// Such columns are sought in a window, so that the rows they write share a few cache lines.
constexpr int kWindow = 64;

// A step in column j changes the Gram matrix of each of its neighbours, the more so the stronger
// their edge is.
template <class Real>
void unsettle_neighbours(Block<Real>& block, int j, Real step) {
  const WorkingSet<Real>& set = block.columns[j].set;
  const int* rows = set.rows();
  const Real* betas = set.betas();
  Real* doubts = block.doubts;
  for (int a = 0, size = set.size(); a < size; ++a) {
    doubts[rows[a]] = std::max(doubts[rows[a]], step * std::min<Real>(3 * std::abs(betas[a]), 2));
  }
}

template <class Real>
bool sweep_in_turn(Block<Real>& block, const SweepSettings& settings,
                   const std::atomic<bool>* stop) {
  const std::size_t stride = block.stride;
  for (int j = 0; j < block.size; ++j) {
    if (block.doubts[j] < settings.settled) {
      continue;
    }
    throw_if_stopped(stop);
    const double step = update_column(block, j, {}, settings);
    if (std::isnan(step)) {
      return false;
    }

    const Real* column = block.w + j * stride;
    Real* row = block.w + j;
#pragma GCC unroll 8
    for (int i = 0, size = block.size; i < size; ++i) {
      row[i * stride] = column[i];
    }
    if (!settings.plain) {
      unsettle_neighbours<Real>(block, j, step);
    }
  }
  return true;
}

// Bit b of element a is set if either of columns first + a and first + b has the other in its set.
template <class Real>
std::array<std::uint64_t, kWindow> conflicts(const Block<Real>& block, int first, int count) {
  std::array<std::uint64_t, kWindow> bits{};
  for (int a = 0; a < count; ++a) {
    const WorkingSet<Real>& set = block.columns[first + a].set;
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
void settle(Block<Real>& block, std::span<const int> group, std::size_t a, Real relaxation) {
  Real* column = block.w + group[a] * block.stride;
  Real doubt = block.doubts[group[a]];
  for (const int j : group.subspan(a + 1)) {
    const WorkingSet<Real>& set = block.columns[j].set;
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
    doubt = std::max(doubt, std::abs(step));
  }
  block.doubts[group[a]] = doubt;
}

// Copies the group's columns to its rows, in columns first to last - 1, and raises their doubts.
template <class Real>
void publish(Block<Real>& block, std::span<const int> group, int first, int last) {
  constexpr int kLine = padded<Real>(1);
  Real* w = block.w;
  const std::size_t stride = block.stride;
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
      Real doubt = block.doubts[j];
#pragma GCC unroll 4
      for (const int i : group) {
        const Real value = row[i * stride];
        doubt = std::max(doubt, std::abs(value - column[i]));
        column[i] = value;
      }
      block.doubts[j] = doubt;
      continue;
    }

    // Between two columns of the group, the earlier one holds the settled value.
    for (auto i = group.begin(); *i < j; ++i) {
      column[*i] = row[*i * stride];
    }
    own = next_in_group(j + 1);
  }
}

template <class Real>
bool update_group(Block<Real>& block, std::span<const int> group, const SweepSettings& settings) {
  std::array<double, kWindow> steps{};
  for_each_index(group.size(), true, [&](std::size_t a) {
    steps[a] = update_column(block, group[a], group, settings);
  });
  for (std::size_t a = 0; a < group.size(); ++a) {
    if (std::isnan(steps[a])) {
      return false;
    }
    unsettle_neighbours<Real>(block, group[a], steps[a]);
  }
  for_each_index(group.size(), group.size() >= 16,
                 [&](std::size_t a) { settle<Real>(block, group, a, settings.relaxation); });

  constexpr int kStrip = 128;
  for_each_index((block.size + kStrip - 1) / kStrip, true, [&](int strip) {
    publish(block, group, strip * kStrip, std::min(strip * kStrip + kStrip, block.size));
  });
  return true;
}

template <class Real>
bool sweep_in_groups(Block<Real>& block, const SweepSettings& settings,
                     const std::atomic<bool>* stop) {
  for (int first = 0; first < block.size; first += kWindow) {
    const int count = std::min(kWindow, block.size - first);
    const auto bits = conflicts(block, first, count);
    std::uint64_t left = 0;
    for (int a = 0; a < count; ++a) {
      left |= std::uint64_t{!(block.doubts[first + a] < settings.settled)} << a;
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
      if (!update_group(block, {group.data(), size}, settings)) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace

template <class Real>
double sweep(Block<Real>& block, const SweepSettings& settings, const std::atomic<bool>* stop) {
  const bool definite = block.size < kParallelSize ? sweep_in_turn(block, settings, stop)
                                                   : sweep_in_groups(block, settings, stop);
  return definite ? *std::max_element(block.doubts, block.doubts + block.size) : NAN;
}

template double sweep(Block<float>&, const SweepSettings&, const std::atomic<bool>*);
template double sweep(Block<double>&, const SweepSettings&, const std::atomic<bool>*);

}  // namespace eagl
