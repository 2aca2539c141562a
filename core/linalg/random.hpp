#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

namespace eagl {

// A counter-based stream that depends on its key alone, so any worker can regenerate any draw:
//   RandomStream(seed, model_name, {n, p, replication}, "rows")
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::string_view name,
               std::initializer_list<std::int64_t> integers, std::string_view purpose);

  std::uint64_t bits();

  // Strictly between 0 and 1.
  double uniform();

  // Uniform on 0, ..., count - 1.
  std::int64_t below(std::int64_t count);

  double normal();
  void fill_normal(std::span<double> values);

  // A standard normal value, given that it lies between these limits. One may be infinite.
  double normal_between(double low, double high);

  // With a rate of 1. It is never zero.
  double gamma(double shape);

  // 0, ..., count - 1 in random order.
  std::vector<int> permutation(int count);

 private:
  std::array<std::uint64_t, 4> key_{};
  std::array<std::uint64_t, 4> words_{};
  std::uint64_t position_ = 0;
};

}  // namespace eagl
