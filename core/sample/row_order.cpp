#include "core/sample/row_order.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "core/sample/columns/cells.hpp"
#include "core/sample/columns/dates.hpp"
#include "core/sample/columns/row_labels.hpp"

namespace eagl {
namespace {

// A longer wait than this many steps is a gap. Less leaves room for prompts at random times.
constexpr double kLongestWait = 1.5;

// The most frequent wait is the step, if it has this share of all. Otherwise the median is.
constexpr double kShareOfRegularStep = 0.25;

double usual_step(std::vector<double> waits) {
  constexpr double kRounding = 1e-6;
  std::ranges::sort(waits);
  const auto needed =
      static_cast<std::size_t>(kShareOfRegularStep * static_cast<double>(waits.size()));
  for (std::size_t first = 0; first + needed < waits.size(); ++first) {
    if (waits[first + needed] <= waits[first] * (1 + kRounding)) {
      return waits[first];
    }
  }
  return waits[waits.size() / 2];
}

[[noreturn]] void refuse_order(const SideColumns& side, int before, int row, bool repeated) {
  Message remedies = compose(repeated ? "Remove one of them" : "Sort the rows by time");
  if (side.subjects.name.empty()) {
    remedies +=
        compose(". If they belong to different subjects, name that column in ", Mention{"subject"});
  }
  if (side.day.name.empty()) {
    remedies +=
        compose(". If the times start again each day, name the column of days in ", Mention{"day"});
  }
  refuse_input(
      "time", Mention{"time"}, ": ",
      repeated ? compose("rows ", before + 1, " and ", row + 1, " have the same ")
               : compose("row ", row + 1, " comes after row ", before + 1, ", but has an earlier "),
      quote(side.time.name), ". ", remedies);
}

}  // namespace

Vector times_of(const Dataset& data, const ColumnRoles& roles) {
  const DataColumn& column = data.columns[*roles.time];
  Vector values = numbers_of(data, roles, *roles.time);
  std::vector<std::string> labels = column.levels;
  if (labels.empty()) {  // such as 20240131
    NumberRun run;
    for (const double value : values) {
      if (!std::isnan(value)) {
        run.add(value);
      }
    }
    constexpr double kFirstCompactDay = 1e7;
    for (Index row = 0; row < values.size() && run.calendar && run.first > kFirstCompactDay;
         ++row) {
      if (!std::isnan(values[row])) {
        labels.push_back(fixed_text(std::exchange(values[row], std::ssize(labels)), 0));
      }
    }
  }
  if (labels.empty() || column.type == ColumnType::ordered) {
    return values;
  }

  const std::vector<double> times = times_of_labels(labels);
  for (Index row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row])) {
      continue;
    }
    const auto place = static_cast<std::size_t>(values[row]);
    if (values[row] = times[place]; std::isnan(values[row])) {
      refuse_input("time", Mention{"time"}, ": row ", row + 1, " of ", quote(column.name), " is ",
                   quote(labels[place]), ", which is neither a number nor a date; correct it");
    }
  }
  return values;
}

void refuse_backward_dates(const std::string& first, const std::string& last) {
  refuse_input("lags", "the dates run backwards, from ", quote(first), " to ", quote(last),
               ", which would reverse the direction of every lagged effect. Sort the rows by date, "
               "the oldest first");
}

void check_direction_of_dates(const Dataset& data) {
  for (const DataColumn& column : data.columns) {
    if (column.type != ColumnType::date || column.levels.empty()) {
      continue;
    }
    const std::vector<double> times = times_of_labels(column.levels);
    std::vector<std::size_t> places;
    for (Index row = 0; row < data.rows; ++row) {
      if (!std::isnan(column.at(row))) {
        places.push_back(static_cast<std::size_t>(column.at(row)));
      }
    }
    std::int64_t forward = 0;
    std::int64_t back = 0;
    for (std::size_t k = 1; k < places.size(); ++k) {
      forward += times[places[k]] > times[places[k - 1]] ? 1 : 0;
      back += times[places[k]] < times[places[k - 1]] ? 1 : 0;
    }
    if (back > 9 * forward + 9) {
      refuse_backward_dates(column.levels[places.front()], column.levels[places.back()]);
    }
  }
}

std::vector<int> previous_rows(const SideColumns& side, Index rows, Notes& notes) {
  const bool timed = !side.time.name.empty();
  const auto level = [](const SideColumn& column, int row) {
    return column.name.empty() ? 0 : column.levels[row];
  };
  const auto wait = [&](int before, int row) {
    return side.time.numbers[row] - side.time.numbers[before];
  };
  std::vector<int> previous(rows, -1);
  std::vector<double> waits;
  std::map<int, int> latest;  // by subject
  for (int row = 0; row < rows; ++row) {
    if (timed && side.time.lacks(row)) {
      continue;
    }
    const int subject = level(side.subjects, row);
    const int last = std::exchange(latest.try_emplace(subject, -1).first->second, row);

    // Days such as "Monday" come again, so a day ends when another begins.
    if (last < 0 || level(side.day, last) != level(side.day, row)) {
      continue;
    }
    previous[row] = last;
    if (timed && !(waits.emplace_back(wait(last, row)) > 0)) {
      refuse_order(side, last, row, waits.back() == 0);
    }
  }
  if (waits.empty()) {
    return previous;
  }

  const double longest = kLongestWait * usual_step(std::move(waits));
  std::int64_t gaps = 0;
  for (int row = 0; row < rows; ++row) {
    if (previous[row] >= 0 && wait(previous[row], row) > longest) {
      previous[row] = -1;
      ++gaps;
    }
  }
  if (gaps > 0) {
    add_note(notes, Note::Level::remark, "gaps-in-time", quote(side.time.name), " has ",
             counted(gaps, "gap"), " of over ", kLongestWait,
             " times its usual step; rows are not paired across such a gap");
  }
  return previous;
}

std::vector<int> previous_among(std::span<const int> previous, std::span<const int> rows) {
  std::vector<int> places(previous.size(), -1);
  std::vector<int> among;
  for (const int row : rows) {
    places[row] = static_cast<int>(among.size());
    among.push_back(previous[row] < 0 ? -1 : places[previous[row]]);
  }
  return among;
}

std::vector<int> unbroken_runs(std::span<const int> previous) {
  std::vector<int> runs(previous.size());
  for (int row = 0; row < std::ssize(previous); ++row) {
    runs[row] = previous[row] < 0 ? row : runs[previous[row]];
  }
  return runs;
}

}  // namespace eagl
