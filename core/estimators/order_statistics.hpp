#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace eagl {

// Ranks and quantiles of many values in [-1, 1], for a few hundred questions. The values are dealt
// into narrow buckets, and only a bucket that a question falls in is ever sorted.
class OrderStatistics {
 public:
  explicit OrderStatistics(std::span<const double> values);

  std::int64_t size() const { return std::ssize(values_); }

  // The value with `rank` values before it in ascending order.
  double at(std::int64_t rank);

  // Interpolates between neighbouring values, as R does by default.
  double quantile(double probability);

  std::int64_t count_below(double limit);
  std::int64_t count_up_to(double limit);

  // The `count` smallest values, in no particular order.
  std::span<const double> smallest(std::int64_t count);

 private:
  std::span<const double> sorted_bucket(std::size_t bucket);

  std::vector<double> values_;
  std::vector<std::int64_t> starts_;
  std::vector<bool> sorted_;
};

}  // namespace eagl
