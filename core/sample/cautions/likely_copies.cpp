#include <algorithm>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/cautions/relations.hpp"
#include "core/sample/random.hpp"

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

}  // namespace

// Two columns at an angle θ lie on opposite sides of a random plane with chance θ / π (Charikar
// 2002). So the sides of 64 planes stand for a column, and a pair costs a few instructions.
Indices likely_copies(const Matrix& scores, const std::atomic<bool>* stop) {
  const Index p = scores.cols();
  Matrix planes(kSignatureBits, scores.rows());
  RandomStream(0, "cautions", {}, "planes")
      .fill_normal({planes.data(), planes.data() + planes.size()});
  const Matrix sides = product(planes, scores);
  std::vector<std::uint32_t> low(p);
  std::vector<std::uint32_t> high(p);
  for (Index j = 0; j < p; ++j) {
    for (int bit = 0; bit < 32; ++bit) {
      low[j] |= std::uint32_t{sides(bit, j) > 0} << bit;
      high[j] |= std::uint32_t{sides(bit + 32, j) > 0} << bit;
    }
  }

  constexpr int kLeastAgreement = 14;  // bits beyond half, which is a correlation of about 0.6
  Indices nearest(p, -1);
  std::vector<std::int16_t> agreements(p);
  for (Index j = 1; j < p; ++j) {
    throw_if_stopped(stop);
    std::int16_t best = 0;
    for (Index k = 0; k < j; ++k) {
      const auto excess = static_cast<std::int16_t>(count_ones(low[j] ^ low[k], high[j] ^ high[k]) -
                                                    kSignatureBits / 2);
      agreements[k] = std::max<std::int16_t>(excess, -excess);
      best = std::max(best, agreements[k]);
    }
    if (best >= kLeastAgreement) {
      nearest[j] = std::ranges::find(agreements, best) - agreements.begin();
    }
  }
  return nearest;
}

}  // namespace eagl::cautions
