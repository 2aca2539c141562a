#include "core/estimators/order_statistics.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace eagl {
namespace {

// The leading bits of a double rise with its magnitude. These give 128 buckets to each of the 24
// octaves below 1, on either side of a bucket for everything smaller.
constexpr int dropped_bits = 45;
constexpr std::int64_t buckets_per_side = std::int64_t{24} * 128;
constexpr std::int64_t bucket_count = 2 * buckets_per_side + 1;

std::size_t bucket_of(double value) {
  constexpr std::int64_t first =
      (std::bit_cast<std::int64_t>(1.0) >> dropped_bits) - buckets_per_side;
  const auto bits = std::bit_cast<std::int64_t>(value);
  const std::int64_t level = ((bits & INT64_MAX) >> dropped_bits) - first;
  const std::int64_t sign = (bits >> 63) | 1;
  return buckets_per_side + sign * std::clamp<std::int64_t>(level, 0, buckets_per_side);
}

}  // namespace

OrderStatistics::OrderStatistics(std::span<const double> values)
    : values_(values.size()), starts_(bucket_count + 1), sorted_(bucket_count) {
  for (const double value : values) {
    ++starts_[bucket_of(value)];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const double value : values) {
    values_[--starts_[bucket_of(value)]] = value;
  }
}

std::span<const double> OrderStatistics::sorted_bucket(std::size_t bucket) {
  const std::span values(values_.begin() + starts_[bucket], values_.begin() + starts_[bucket + 1]);
  if (!sorted_[bucket]) {
    std::sort(values.begin(), values.end());
    sorted_[bucket] = true;
  }
  return values;
}

double OrderStatistics::at(std::int64_t rank) {
  sorted_bucket(bucket_of(values_[rank]));
  return values_[rank];
}

double OrderStatistics::quantile(double probability) {
  const double position = probability * (size() - 1);
  const auto rank = static_cast<std::int64_t>(position);
  return std::lerp(at(rank), at(std::min(rank + 1, size() - 1)), position - rank);
}

std::int64_t OrderStatistics::count_below(double limit) {
  const std::size_t bucket = bucket_of(limit);
  const auto values = sorted_bucket(bucket);
  return starts_[bucket] + (std::lower_bound(values.begin(), values.end(), limit) - values.begin());
}

std::int64_t OrderStatistics::count_up_to(double limit) {
  return count_below(std::nextafter(limit, 2.0));
}

std::span<const double> OrderStatistics::smallest(std::int64_t count) {
  if (count < size()) {
    at(count);
  }
  return std::span(values_).first(count);
}

}  // namespace eagl
