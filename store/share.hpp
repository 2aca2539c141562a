#pragma once

#include <cstdint>
#include <numeric>

namespace eagl::store {

// Part `index` of `count` of a study, from 1: the units that are `index` - 1 modulo `count`.
struct Share {
  std::int64_t index = 1;
  std::int64_t count = 1;

  bool overlaps(const Share& other) const {
    return (index - other.index) % std::gcd(count, other.count) == 0;
  }
};

}  // namespace eagl::store
