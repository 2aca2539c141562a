// A date is read as up to three fields and a time of day. One date alone does not show which field
// is the day, the month or the year, as in 03/04/05. So the whole column is read in each usual way,
// and the way in which most steps go in one direction is taken to be the one that was meant.
#include "io/date_order.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "io/cell.hpp"

namespace eagl::io {
namespace {

// The places of the year, the month and the day among a date's fields.
using FieldOrder = std::array<std::size_t, 3>;
constexpr std::array<FieldOrder, 3> kFieldOrders = {{{0, 1, 2}, {2, 1, 0}, {2, 0, 1}}};

// How their names start in English, German, French, Spanish, Italian, Portuguese and Dutch.
constexpr std::array<std::array<std::string_view, 4>, 12> kMonthNames = {
    {{"jan", "jän", "ene", "gen"},
     {"feb", "fév", "fev"},
     {"mar", "mär", "mrz", "mrt"},
     {"apr", "avr", "abr"},
     {"may", "mai", "mei", "mag"},
     {"jun", "juin", "giu"},
     {"jul", "juil", "lug"},
     {"aug", "aoû", "aou", "ago"},
     {"sep", "set"},
     {"oct", "okt", "ott", "out"},
     {"nov"},
     {"dec", "dez", "déc", "dic"}}};

constexpr std::int64_t kLeastYear = 1000;

// 0 unless the text starts with a month's name.
std::int64_t month_at(std::string_view text) {
  const auto starts = [&](std::string_view name) {
    return !name.empty() && text.starts_with(name);
  };
  const auto month = std::ranges::find_if(
      kMonthNames, [&](const auto& names) { return std::ranges::any_of(names, starts); });
  return month == kMonthNames.end() ? 0 : month - kMonthNames.begin() + 1;
}

struct SpelledDate {
  std::vector<std::int64_t> fields;  // as they are written; a month's name is its number
  std::vector<std::int64_t> clock;   // the hour from 0 to 23, the minute, and so on
};

// A label such as 20240131 or 31012024 has three fields in one number.
void split_compact(std::vector<std::int64_t>& fields) {
  if (fields.size() == 1 && fields[0] >= 1'00'0000 && fields[0] <= 9999'99'99) {
    const std::int64_t all = fields[0];
    fields = all / 100 % 100 <= 12 ? std::vector{all / 10000, all / 100 % 100, all % 100}
                                   : std::vector{all / 1000000, all / 10000 % 100, all % 10000};
  }
}

SpelledDate spelled_date(std::string_view label) {
  constexpr std::size_t kLongestLabel = 60;
  constexpr std::size_t kMostDigits = 18;
  const std::string text = ' ' + lower_case(label.substr(0, kLongestLabel)) + ' ';
  const auto is_letter = [&](std::size_t at) { return text[at] >= 'a' && text[at] <= 'z'; };
  SpelledDate date;
  for (std::size_t at = 1; at + 1 < text.size();) {
    const std::size_t end = text.find_first_not_of("0123456789", at);
    if (end > at) {
      const bool hour = text[end] == ':' && end - at <= 2 &&
                        std::string_view(" t:_").find(text[at - 1]) != std::string_view::npos;
      (hour || !date.clock.empty() ? date.clock : date.fields)
          .push_back(std::stoll(text.substr(at, std::min(end - at, kMostDigits))));
    } else if (!date.clock.empty() && (text[at] == '+' || text[at] == '-')) {
      break;  // a time zone follows
    } else if (!is_letter(at - 1)) {
      const std::string_view rest = std::string_view(text).substr(at);
      if (const std::int64_t month = month_at(rest); month > 0) {
        date.fields.push_back(month);
      } else if (!date.clock.empty() && (rest.starts_with("am") || rest.starts_with("pm"))) {
        date.clock[0] = date.clock[0] % 12 + (text[at] == 'p' ? 12 : 0);
      }
    }
    at = std::max(end, at + 1);
  }
  split_compact(date.fields);
  return date;
}

// The fields and the clock, from the largest unit down. None if the date cannot be in that order.
std::optional<std::vector<std::int64_t>> sort_key(const SpelledDate& date, FieldOrder order) {
  std::vector<std::int64_t> key = date.fields;
  // Spreadsheets often convert some of a column's dates, so a leading year settles the order.
  if (key.size() > 1 && key[0] < kLeastYear && order[0] > 0) {
    key = key.size() == 3 ? std::vector{key[order[0]], key[order[1]], key[order[2]]}
                          : std::vector(key.rbegin(), key.rend());
  }

  // A second field alone may count weeks. A lone number may be a year or a count of days.
  const bool valid = key.size() == 3   ? key[1] <= 12 && key[2] <= 31
                     : key.size() == 2 ? key[1] <= 53
                     : key.size() == 1 ? key[0] >= kLeastYear
                                       : key.empty() && !date.clock.empty();
  key.insert(key.end(), date.clock.begin(), date.clock.end());
  return valid ? std::optional(key) : std::nullopt;
}

// Of two years with two digits, 99 comes before 00.
bool is_earlier(const std::vector<std::int64_t>& a, const std::vector<std::int64_t>& b) {
  const bool new_century = std::max(a[0], b[0]) < 100 && std::abs(a[0] - b[0]) > 60;
  return new_century ? a[0] > b[0] : a < b;
}

}  // namespace

DateOrder order_of_dates(const std::vector<std::string>& labels) {
  DateOrder best;
  for (const FieldOrder& fields : kFieldOrders) {
    DateOrder order;
    std::size_t dates = 0;
    std::vector<std::int64_t> above;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const SpelledDate date = spelled_date(labels[i]);
      std::optional<std::vector<std::int64_t>> key = sort_key(date, fields);
      if (!key) {
        continue;
      }
      order.calendar =
          date.fields.size() == 3 || (date.fields.size() == 2 && (*key)[0] >= kLeastYear);
      if (!above.empty() && is_earlier(*key, above)) {
        order.first_back = order.back++ == 0 ? i : order.first_back;
      } else if (!above.empty() && *key != above) {
        ++order.forward;
      }
      above = std::move(*key);
      ++dates;
    }
    if (2 * dates > labels.size() &&
        std::max(order.forward, order.back) > std::max(best.forward, best.back)) {
      best = order;
    }
  }
  return best;
}

}  // namespace eagl::io
