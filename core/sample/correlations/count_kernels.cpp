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
std::int64_t count_concordance(const int* x, const int* y, std::size_t size, int y_levels) {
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

  // A load from the upper half of a 64-byte store waits until that reaches the cache.
  const hn::CappedTag<std::int32_t, 8> d;
  std::int64_t total = 0;
  for (std::size_t first = 0, end = 0; first < size; first = end) {
    for (; end < size && x[end] == x[first]; ++end) {
      unsigned digits = y[end];
      for (int tier = 0; tier < tiers; ++tier, digits /= 16) {
        total += tree[first_node[tier] + digits / 16].entries[digits % 16];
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
  }
  return total;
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

}  // namespace eagl
#endif
