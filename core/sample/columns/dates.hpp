#pragma once

// Dates and times as people write them. A date is read as up to three fields and a time of day. One
// date alone does not show which field is the day, the month or the year, as in 03/04/05, so that
// is settled for a whole column.

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace eagl {

// The places of the year, the month and the day among a date's fields.
using FieldOrder = std::array<std::size_t, 3>;
constexpr std::array<FieldOrder, 3> kFieldOrders = {{{0, 1, 2}, {2, 1, 0}, {2, 0, 1}}};

constexpr std::int64_t kLeastYear = 1000;

struct SpelledDate {
  std::vector<std::int64_t> fields;  // as they are written; a month's name is its number
  std::vector<std::int64_t> clock;   // the hour from 0 to 23, the minute, and so on
};

SpelledDate spelled_date(std::string_view label);

// The fields and the clock, from the largest unit down. None if the date cannot be in that order.
std::optional<std::vector<std::int64_t>> sort_key(const SpelledDate& date, FieldOrder order);

// Each label in seconds, read in the way that keeps neighbours closest. One that holds just a
// number, such as "wave 3", gives that number. A label that is no time gives NaN.
std::vector<double> times_of_labels(const std::vector<std::string>& labels);

}  // namespace eagl
