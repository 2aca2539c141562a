#include "core/solver/sweep.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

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

// NaN wins.
double larger(double a, double b) {
  return std::isnan(a) || a > b ? a : b;
}

template <class Real>
double sweep_in_turn(Block<Real>& block, const SweepSettings& settings,
                     const std::atomic<bool>* stop) {
  const SweepKernels<Real> kernels = sweep_kernels<Real>();
  const std::size_t stride = block.stride;
  double largest = 0;
  for (int j = 0; j < block.size && !std::isnan(largest); ++j) {
    throw_if_stopped(stop);
    largest = larger(largest, update_column(block, j, {}, settings, kernels));

    const Real* column = block.w + j * stride;
    Real* row = block.w + j;
#pragma GCC unroll 8
    for (int i = 0, size = block.size; i < size; ++i) {
      row[i * stride] = column[i];
    }
  }
  return largest;
}

// Bit b of element a is set if either of columns first + a and first + b has the other in its set.
template <class Real>
std::array<std::uint64_t, kWindow> conflicts(const Block<Real>& block, int first, int count) {
  std::array<std::uint64_t, kWindow> bits{};
  for (int a = 0; a < count; ++a) {
    const auto& members = block.columns[first + a].members;
    auto member = std::partition_point(members.begin(), members.end(),
                                       [&](const auto& m) { return m.row < first; });
    for (; member != members.end() && member->row < first + count; ++member) {
      bits[a] |= std::uint64_t{1} << (member->row - first);
      bits[member->row - first] |= std::uint64_t{1} << a;
    }
  }
  return bits;
}

// Gives column group[a] the entries that the later columns of the group would have written to it.
template <class Real>
void settle(Block<Real>& block, std::span<const int> group, std::size_t a, Real relaxation) {
  Real* column = block.w + group[a] * block.stride;
  for (const int j : group.subspan(a + 1)) {
    Real value = 0;
    for (const auto& member : block.columns[j].members) {
      value += member.beta * column[member.row];
    }
    column[j] += relaxation * (value - column[j]);
  }
}

// Copies the group's columns to its rows, in columns first to last - 1.
template <class Real>
void publish(Block<Real>& block, std::span<const int> group, int first, int last) {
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
      for (int i = group.front(); i < group.back() + padded<Real>(1); i += padded<Real>(1)) {
        __builtin_prefetch(column + 8 * stride + i, 1);
      }
#pragma GCC unroll 4
      for (const int i : group) {
        column[i] = row[i * stride];
      }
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
double update_group(Block<Real>& block, std::span<const int> group, const SweepSettings& settings,
                    const SweepKernels<Real>& kernels) {
  std::array<double, kWindow> steps{};
  for_each_index(group.size(), true, [&](std::size_t a) {
    steps[a] = update_column(block, group[a], group, settings, kernels);
  });
  for_each_index(group.size(), group.size() >= 16,
                 [&](std::size_t a) { settle<Real>(block, group, a, settings.relaxation); });

  constexpr int kStrip = 128;
  for_each_index((block.size + kStrip - 1) / kStrip, true, [&](int strip) {
    publish(block, group, strip * kStrip, std::min(strip * kStrip + kStrip, block.size));
  });
  return std::accumulate(steps.begin(), steps.end(), 0.0, larger);
}

template <class Real>
double sweep_in_groups(Block<Real>& block, const SweepSettings& settings,
                       const std::atomic<bool>* stop) {
  const SweepKernels<Real> kernels = sweep_kernels<Real>();
  double largest = 0;
  for (int first = 0; first < block.size && !std::isnan(largest); first += kWindow) {
    const int count = std::min(kWindow, block.size - first);
    const auto bits = conflicts(block, first, count);

    for (std::uint64_t left = ~std::uint64_t{0} >> (kWindow - count); left != 0;) {
      throw_if_stopped(stop);
      std::array<int, kWindow> group{};
      std::size_t size = 0;
      for (std::uint64_t open = left; open != 0;) {
        const int a = std::countr_zero(open);
        group[size++] = first + a;
        left &= ~(std::uint64_t{1} << a);
        open &= left & ~bits[a];
      }
      largest = larger(largest, update_group(block, {group.data(), size}, settings, kernels));
    }
  }
  return largest;
}

}  // namespace

template <class Real>
double sweep(Block<Real>& block, const SweepSettings& settings, const std::atomic<bool>* stop) {
  return block.size < kParallelSize ? sweep_in_turn(block, settings, stop)
                                    : sweep_in_groups(block, settings, stop);
}

template double sweep(Block<float>&, const SweepSettings&, const std::atomic<bool>*);
template double sweep(Block<double>&, const SweepSettings&, const std::atomic<bool>*);

}  // namespace eagl
