#include <algorithm>
#include <numeric>
#include <span>

#include "core/linalg/dense.hpp"
#include "core/linalg/random.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/cautions/relations.hpp"

namespace eagl::cautions {
namespace {

constexpr int kSignatureBits = 64;

// The ones in each 4 bits. Unlike std::popcount, this is vectorised on every x86-64.
std::uint32_t ones_by_nibble(std::uint32_t x) {
  x -= (x >> 1) & 0x55555555U;
  return (x & 0x33333333U) + ((x >> 2) & 0x33333333U);
}

int count_ones(std::uint32_t low, std::uint32_t high) {
  std::uint32_t x = ones_by_nibble(low) + ones_by_nibble(high);
  x = (x & 0x0f0f0f0fU) + ((x >> 4) & 0x0f0f0f0fU);
  x += x >> 8;
  return static_cast<int>((x + (x >> 16)) & 0xffU);
}

// The best match so far of each column among those before it.
struct Matches {
  static constexpr int kLeastAgreement =
      14;  // bits beyond half, which is a correlation of about 0.6

  explicit Matches(std::size_t p) : nearest(p, -1), agreement(p, kLeastAgreement - 1) {}

  // Compares each column with the `window` that come before it in `order`.
  void compare(std::span<const std::uint64_t> signatures, const Indices& order, Index window,
               const std::atomic<bool>* stop) {
    std::vector<std::uint32_t> low;
    std::vector<std::uint32_t> high;
    for (const Index j : order) {
      low.push_back(static_cast<std::uint32_t>(signatures[j]));
      high.push_back(static_cast<std::uint32_t>(signatures[j] >> 32));
    }
    std::vector<std::int16_t> agreements(window);
    for (Index j = 1; j < std::ssize(order); ++j) {
      throw_if_stopped(stop);
      const Index first = std::max<Index>(j - window, 0);
      std::int16_t best = 0;
      for (Index k = first; k < j; ++k) {
        const auto excess = static_cast<std::int16_t>(
            count_ones(low[j] ^ low[k], high[j] ^ high[k]) - kSignatureBits / 2);
        agreements[k - first] = std::max<std::int16_t>(excess, -excess);
        best = std::max(best, agreements[k - first]);
      }
      const Index place = first + (std::ranges::find(agreements, best) - agreements.begin());
      if (const auto [earlier, later] = std::minmax(order[place], order[j]);
          best > agreement[later]) {
        agreement[later] = best;
        nearest[later] = earlier;
      }
    }
  }

  Indices nearest;
  std::vector<std::int16_t> agreement;
};

// The columns in the order of a few random bits of their signatures, whatever their sign.
Indices by_random_bits(std::span<const std::uint64_t> signatures, RandomStream& stream) {
  constexpr int kKeyBits = 24;
  const auto bits = stream.permutation(kSignatureBits);
  std::vector<std::pair<std::uint32_t, Index>> keys;
  for (const std::uint64_t signature : signatures) {
    const std::uint64_t aligned = (signature >> bits[kKeyBits] & 1) != 0 ? ~signature : signature;
    std::uint32_t key = 0;
    for (int k = 0; k < kKeyBits; ++k) {
      key = key << 1 | (aligned >> bits[k] & 1);
    }
    keys.emplace_back(key, keys.size());
  }
  std::ranges::sort(keys);
  Indices order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return key.second; });
  return order;
}

}  // namespace

// Two columns at an angle θ lie on opposite sides of a random plane with chance θ / π (Charikar
// 2002). So the sides of 64 planes stand for a column, and a pair costs a few instructions.
Indices likely_copies(const Matrix& scores, const std::atomic<bool>* stop) {
  const Index p = scores.cols();
  Matrix planes(kSignatureBits, scores.rows());
  RandomStream(0, "cautions", {}, "planes")
      .fill_normal({planes.data(), planes.data() + planes.size()});
  const Matrix sides = product(planes, scores);
  std::vector<std::uint64_t> signatures(p);
  for (Index j = 0; j < p; ++j) {
    for (int bit = 0; bit < kSignatureBits; ++bit) {
      signatures[j] |= std::uint64_t{sides(bit, j) > 0} << bit;
    }
  }

  // Among many columns, only neighbours in a few sorted orders are compared. That misses no exact
  // copy, and few near ones.
  constexpr Index kMostComparedInFull = 20'000;
  constexpr int kOrders = 20;
  constexpr Index kWindow = 256;
  Matches matches(p);
  if (p <= kMostComparedInFull) {
    Indices all(p);
    std::iota(all.begin(), all.end(), 0);
    matches.compare(signatures, all, p, stop);
    return matches.nearest;
  }
  RandomStream stream(0, "cautions", {}, "orders");
  for (int round = 0; round < kOrders; ++round) {
    matches.compare(signatures, by_random_bits(signatures, stream), kWindow, stop);
  }
  return matches.nearest;
}

}  // namespace eagl::cautions
