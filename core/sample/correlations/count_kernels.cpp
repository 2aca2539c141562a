// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "core/sample/correlations/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sample/correlations/count_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

std::size_t skip_known(const double* values, std::size_t size, const double* known,
                       std::size_t count) {
  const hn::ScalableTag<double> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d)) {
    const auto some = hn::LoadU(d, values + i);
    auto skip = hn::IsNaN(some);
    for (std::size_t k = 0; k < count; ++k) {
      skip = hn::Or(skip, hn::Eq(some, hn::Set(d, known[k])));
    }
    if (!hn::AllTrue(d, skip)) {
      break;
    }
  }
  while (i < size && (std::isnan(values[i]) || std::count(known, known + count, values[i]) > 0)) {
    ++i;
  }
  return i;
}

std::ptrdiff_t mark_values(const double* values, std::size_t size, double value,
                           std::uint64_t* set) {
  const hn::CappedTag<double, 8> d;
  std::size_t i = 0;
  for (; i + 64 <= size; i += 64) {
    std::uint64_t word = 0;
    for (std::size_t bit = 0; bit < 64; bit += hn::Lanes(d)) {
      std::uint8_t equal[8];
      hn::StoreMaskBits(d, hn::Eq(hn::LoadU(d, values + i + bit), hn::Set(d, value)), equal);
      word |= std::uint64_t{equal[0]} << bit;
    }
    set[i / 64] = word;
  }
  for (; i < size; ++i) {
    set[i / 64] |= static_cast<std::uint64_t>(values[i] == value) << (i % 64);
  }

  std::ptrdiff_t count = 0;
  for (i = 0; 64 * i < size; ++i) {
    count += std::popcount(set[i]);
  }
  return count;
}

HWY_INLINE std::uint64_t intersection_size(const std::uint64_t* x, const std::uint64_t* y,
                                           std::size_t words) {
  const hn::ScalableTag<std::uint64_t> d;
  std::uint64_t size = 0;
  std::size_t w = 0;
  if (words >= 16) {
    auto sizes = hn::Zero(d);
    for (; w + hn::Lanes(d) <= words; w += hn::Lanes(d)) {
      sizes =
          hn::Add(sizes, hn::PopulationCount(hn::And(hn::LoadU(d, x + w), hn::LoadU(d, y + w))));
    }
    size = hn::GetLane(hn::SumOfLanes(d, sizes));
  }
  for (; w < words; ++w) {
    size += std::popcount(x[w] & y[w]);
  }
  return size;
}

void intersect_sets(const std::uint64_t* x, int x_sets, const std::uint64_t* y, int y_sets,
                    std::ptrdiff_t words, double* out, int stride) {
  for (int b = 0; b < y_sets; ++b) {
    for (int a = 0; a < x_sets; ++a) {
      out[a + b * stride] = intersection_size(x + a * words, y + b * words, words);
    }
  }
}

// The values of y so far are kept in a tree with a tier for each hexadecimal digit. Entry k of a
// node is Σ sign(k - digit) over the values under it, so the entries on the path to a value add up
// to the number of smaller values minus that of larger ones.
template <bool ForEachRow>
HWY_INLINE std::int64_t add_up_signs(const int* x, const int* y, std::size_t size, int y_levels,
                                     int* out) {
  struct alignas(64) Node {
    std::int32_t entries[16];
  };
  static constexpr std::array<Node, 16> kSigns = [] {
    std::array<Node, 16> signs{};
    for (int digit = 0; digit < 16; ++digit) {
      for (int k = 0; k < 16; ++k) {
        signs[digit].entries[k] = (k > digit) - (k < digit);
      }
    }
    return signs;
  }();

  int tiers = 0;
  std::array<int, 9> first_node{};
  for (int largest = y_levels - 1; largest > 0; largest /= 16, ++tiers) {
    first_node[tiers + 1] = first_node[tiers] + largest / 16 + 1;
  }
  std::vector<Node> tree(first_node[tiers]);
  const auto signs_so_far = [&](unsigned digits) {
    int sum = 0;
    for (int tier = 0; tier < tiers; ++tier, digits /= 16) {
      sum += tree[first_node[tier] + digits / 16].entries[digits % 16];
    }
    return sum;
  };

  // A load from the upper half of a 64-byte store waits until that reaches the cache.
  const hn::CappedTag<std::int32_t, 8> d;
  std::int64_t total = 0;
  for (std::size_t first = 0, end = 0; first < size; first = end) {
    for (; end < size && x[end] == x[first]; ++end) {
      const int sum = signs_so_far(y[end]);
      total += sum;
      if constexpr (ForEachRow) {
        out[end] = sum;
      }
    }
    for (std::size_t i = first; i < end; ++i) {
      unsigned digits = y[i];
      for (int tier = 0; tier < tiers; ++tier, digits /= 16) {
        std::int32_t* entries = tree[first_node[tier] + digits / 16].entries;
        const std::int32_t* signs = kSigns[digits % 16].entries;
        for (std::size_t k = 0; k < 16; k += hn::Lanes(d)) {
          hn::Store(hn::Add(hn::Load(d, entries + k), hn::Load(d, signs + k)), d, entries + k);
        }
      }
    }
    for (std::size_t i = first; ForEachRow && i < end; ++i) {
      out[i] += end - first == 1 ? out[i] : signs_so_far(y[i]);
    }
  }
  return total;
}

std::int64_t count_concordance(const int* x, const int* y, std::size_t size, int y_levels) {
  return add_up_signs<false>(x, y, size, y_levels, nullptr);
}

void count_signs_below(const int* x, const int* y, std::size_t size, int y_levels, int* out) {
  add_up_signs<true>(x, y, size, y_levels, out);
}

using WalkTag = hn::CappedTag<double, kWalkedAtOnce>;
constexpr std::ptrdiff_t kWalkLanes = hn::MaxLanes(WalkTag());

HWY_INLINE hn::Vec<WalkTag> load_ranks(const std::int32_t* b, std::ptrdiff_t row,
                                       std::ptrdiff_t vector) {
  const hn::Rebind<std::int32_t, WalkTag> whole;
  return hn::PromoteTo(WalkTag(), hn::LoadU(whole, b + row * kWalkedAtOnce + vector * kWalkLanes));
}

// The b add up to 0, so their sum with signs is minus their running sums before and after the rows
// that are tied with s.
void walk_ranks(const Ranks& x, const std::int32_t* b, const int* groups, double* sums) {
  const WalkTag d;
  constexpr std::ptrdiff_t kVectors = kWalkedAtOnce / kWalkLanes;
  hn::Vec<WalkTag> before[kVectors];
  hn::Vec<WalkTag> after[kVectors];
  for (auto& sum : after) {
    sum = hn::Zero(d);
  }

  const int* tied = x.order.data();
  const int* counts = x.counts.data();
  double lower = -0.5 * static_cast<double>(x.order.size());
  for (int level = 0, levels = x.levels; level < levels; ++level) {
    const int count = counts[level];
    const auto half_rank = hn::Set(d, lower + 0.5 * count);
#pragma GCC unroll 8
    for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
      before[v] = after[v];
      after[v] = hn::Add(after[v], load_ranks(b, tied[0], v));
    }
    for (int k = 1; k < count; ++k) {
#pragma GCC unroll 8
      for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
        after[v] = hn::Add(after[v], load_ranks(b, tied[k], v));
      }
    }
    for (int k = 0; k < count; ++k) {
      const int row = tied[k];
      double* own = sums + std::ptrdiff_t{groups[row]} * kWalkedAtOnce;
#pragma GCC unroll 8
      for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
        const auto part =
            hn::MulSub(half_rank, load_ranks(b, row, v), hn::Add(before[v], after[v]));
        hn::StoreU(hn::Add(hn::LoadU(d, own + v * kWalkLanes), part), d, own + v * kWalkLanes);
      }
    }
    tied += count;
    lower += count;
  }
}

}  // namespace
}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(skip_known);
HWY_EXPORT(mark_values);
HWY_EXPORT(intersect_sets);
HWY_EXPORT(count_concordance);
HWY_EXPORT(count_signs_below);
HWY_EXPORT(walk_ranks);

std::size_t find_other(std::span<const double> values, std::span<const double> known) {
  return HWY_DYNAMIC_DISPATCH(skip_known)(values.data(), values.size(), known.data(), known.size());
}

std::ptrdiff_t mark_equal(std::span<const double> values, double value, std::uint64_t* set) {
  return HWY_DYNAMIC_DISPATCH(mark_values)(values.data(), values.size(), value, set);
}

void count_intersections(const std::uint64_t* x, int x_sets, const std::uint64_t* y, int y_sets,
                         std::ptrdiff_t words, double* out, int stride) {
  HWY_DYNAMIC_DISPATCH(intersect_sets)(x, x_sets, y, y_sets, words, out, stride);
}

std::int64_t concordance(std::span<const int> x, std::span<const int> y, int y_levels) {
  return HWY_DYNAMIC_DISPATCH(count_concordance)(x.data(), y.data(), x.size(), y_levels);
}

void signs_below(std::span<const int> x, std::span<const int> y, int y_levels, int* out) {
  HWY_DYNAMIC_DISPATCH(count_signs_below)(x.data(), y.data(), x.size(), y_levels, out);
}

void add_rank_walk(const Ranks& x, const std::int32_t* b, const int* groups, double* sums) {
  HWY_DYNAMIC_DISPATCH(walk_ranks)(x, b, groups, sums);
}

}  // namespace eagl
#endif
