#include "core/sample/columns/dates.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/notes/wording.hpp"

namespace eagl {
namespace {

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

// 0 unless the text starts with a month's name.
std::int64_t month_at(std::string_view text) {
  const auto starts = [&](std::string_view name) {
    return !name.empty() && text.starts_with(name);
  };
  const auto month = std::ranges::find_if(
      kMonthNames, [&](const auto& names) { return std::ranges::any_of(names, starts); });
  return month == kMonthNames.end() ? 0 : month - kMonthNames.begin() + 1;
}

// A label such as 20240131 or 31012024 has three fields in one number.
void split_compact(std::vector<std::int64_t>& fields) {
  if (fields.size() == 1 && fields[0] >= 1'00'0000 && fields[0] <= 9999'99'99) {
    const std::int64_t all = fields[0];
    fields = all / 100 % 100 <= 12 ? std::vector{all / 10000, all / 100 % 100, all % 100}
                                   : std::vector{all / 1000000, all / 10000 % 100, all % 10000};
  }
}

// Two fields are a year and one of so many `parts` of it.
double seconds_of_date(const SpelledDate& date, FieldOrder order, double parts) {
  constexpr double kDay = 86'400;
  constexpr double kYear = 365.25 * kDay;
  constexpr std::int64_t kLastYear = 9999;
  if (date.fields.size() == 1 && date.clock.empty()) {
    return static_cast<double>(date.fields.front());
  }
  const std::optional<std::vector<std::int64_t>> key = sort_key(date, order);
  if (!key || (!date.fields.empty() && key->front() > kLastYear)) {
    return NAN;
  }
  double seconds = 0;
  if (date.fields.size() == 3) {
    const std::chrono::year_month_day day(std::chrono::year(static_cast<int>((*key)[0])),
                                          std::chrono::month((*key)[1]),
                                          std::chrono::day((*key)[2]));
    seconds =
        day.ok() ? kDay * static_cast<double>(std::chrono::sys_days(day).time_since_epoch().count())
                 : NAN;
  } else if (date.fields.size() == 2) {
    seconds = kYear * (static_cast<double>((*key)[0]) + static_cast<double>((*key)[1]) / parts);
  }
  constexpr std::array kClockUnits = {3600.0, 60.0, 1.0};
  for (std::size_t k = 0; k < std::min(date.clock.size(), kClockUnits.size()); ++k) {
    seconds += kClockUnits[k] * static_cast<double>(date.clock[k]);
  }
  return seconds;
}

}  // namespace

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

std::vector<double> times_of_labels(const std::vector<std::string>& labels) {
  constexpr int kMonths = 12;
  constexpr int kWeeks = 53;
  std::vector<SpelledDate> dates(labels.size());
  std::ranges::transform(labels, dates.begin(), spelled_date);
  const bool weeks = std::ranges::any_of(dates, [](const SpelledDate& date) {
    return date.fields.size() == 2 && std::ranges::min(date.fields) > kMonths;
  });

  std::vector<double> best;
  std::pair<std::ptrdiff_t, double> least;  // the labels that are not read, and the way travelled
  for (const FieldOrder& order : kFieldOrders) {
    std::vector<double> times;
    std::pair<std::ptrdiff_t, double> cost;
    for (const SpelledDate& date : dates) {
      const double time = seconds_of_date(date, order, weeks ? kWeeks : kMonths);
      const double step = times.empty() ? 0 : std::abs(time - times.back());
      cost = {cost.first + (std::isnan(time) ? 1 : 0), cost.second + (std::isnan(step) ? 0 : step)};
      times.push_back(time);
    }
    if (best.empty() || cost < least) {
      best = std::move(times);
      least = cost;
    }
  }
  return best;
}

}  // namespace eagl
