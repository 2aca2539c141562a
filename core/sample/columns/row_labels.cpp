#include "core/sample/columns/row_labels.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>

#include "core/notes/wording.hpp"
#include "core/sample/columns/words.hpp"

namespace eagl {
namespace {

constexpr Index kRowsJudged = 199;  // the file reader sees 200 lines, and one is the header
constexpr int kLeastSteps = 3;      // of rising numbers, where the name agrees
constexpr int kLeastRun = 8;        // and where it says nothing

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// In lower case: "id" of "patient_id", "Patient ID" and "patientId", but not of "lipid" or "LIPID".
std::string last_word(std::string_view name) {
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
  std::size_t start = name.size();
  while (start > 0 && std::string_view(" _.-").find(name[start - 1]) == std::string_view::npos &&
         !(start < name.size() && is_lower(name[start - 1]) && is_upper(name[start]))) {
    --start;
  }
  return lower_case(name.substr(start));
}

bool says_date(std::string_view name) {
  return is_among(last_word(name), {"date", "datum", "datetime", "timestamp"}) ||
         last_word(name).starts_with("yyyy");
}

// These may also be measurements, so the values must agree.
bool may_say_identifier(std::string_view name) {
  return is_among(lower_case(name), {"index", "row", "obs", "no", "no.", "nr", "#", "case",
                                     "subject", "participant", "patient", "respondent", "sample",
                                     "gene", "probe", "name", "unnamed: 0", "...1"});
}

// SPSS and SAS often have names in capitals, such as CASEID.
bool says_identifier(std::string_view name) {
  return is_among(last_word(name), {"id", "identifier"}) ||
         is_among(lower_case(name), {"entrezid", "id_ref", "otuid", "#otuid"}) ||
         (lower_case(name).ends_with("id") && may_say_identifier(name.substr(0, name.size() - 2)));
}

bool may_say_date(std::string_view name) {
  return is_among(lower_case(name), {"year", "quarter", "month", "week", "day", "time", "period"});
}

// From the years 1800 to 2099.
bool is_month_or_day(double value) {
  const auto ends_in = [](double number, double most) {
    const double end = std::fmod(number, 100);
    return end >= 1 && end <= most;
  };
  const auto is_month = [&](double number) {
    return number >= 1800'00 && number < 2100'00 && ends_in(number, 12);
  };
  return is_month(value) || (is_month(std::floor(value / 100)) && ends_in(value, 31));
}

std::optional<ColumnType> label_type_of_words(std::string_view name, const FirstCells& cells) {
  const bool mostly_words = is_mostly_words(cells.words, cells.numbers.size);
  if (says_date(name) || (mostly_words && 2 * cells.dates > cells.words)) {
    return ColumnType::date;
  }
  const bool named = says_identifier(name) || may_say_identifier(name);
  const bool distinct = mostly_words && cells.distinct_words && 2 * cells.quantities <= cells.words;
  return named || distinct ? std::optional(ColumnType::identifier) : std::nullopt;
}

std::optional<ColumnType> label_type_of_numbers(std::string_view name, const NumberRun& numbers) {
  if (numbers.size == 0 || (!numbers.whole && !numbers.rising)) {
    return std::nullopt;
  }
  const bool steps = numbers.whole && numbers.rising && numbers.size >= kLeastSteps;
  if (says_date(name) || (may_say_date(name) && steps) ||
      (numbers.calendar && (steps || numbers.falling) && numbers.size >= kLeastRun)) {
    return ColumnType::date;
  }
  if ((says_identifier(name) && numbers.whole) || (may_say_identifier(name) && steps) ||
      numbers.counts_rows()) {
    return ColumnType::identifier;
  }
  return std::nullopt;
}

}  // namespace

void NumberRun::add(std::optional<double> value) {
  whole = whole && value && *value == std::floor(*value);
  rising = rising && value && (size == 0 || *value > last);
  falling = falling && value && (size == 0 || *value < last);
  last = value.value_or(0);
  calendar = calendar && whole && is_month_or_day(last);
  first = size == 0 ? last : first;
  ++size;
}

bool NumberRun::counts() const {
  return whole && rising && (first == 0 || first == 1) &&
         last - first == static_cast<double>(size - 1);
}

bool NumberRun::counts_rows() const {
  return counts() && size >= kLeastRun;
}

bool names_rows(std::string_view name) {
  return says_identifier(name) || may_say_identifier(name) || names_dates(name);
}

bool names_dates(std::string_view name) {
  return says_date(name) || may_say_date(name);
}

std::optional<ColumnType> guess_label_type(std::string_view name, const FirstCells& cells) {
  return cells.words > 0 ? label_type_of_words(name, cells)
                         : label_type_of_numbers(name, cells.numbers);
}

std::optional<ColumnType> guess_label_type(const DataColumn& column, Index rows) {
  FirstCells cells;
  std::set<double> seen;
  for (Index row = 0; row < std::min(rows, kRowsJudged); ++row) {
    const double value = column.at(row);
    if (std::isnan(value)) {
      continue;
    }
    const double number =
        column.levels.empty() ? value : number_in(column.levels[static_cast<std::size_t>(value)]);
    if (std::isnan(number)) {
      ++cells.words;
      cells.distinct_words = seen.insert(value).second && cells.distinct_words;
    } else {
      cells.numbers.add(number);
    }
    if (column.levels.empty() && !cells.numbers.whole && !cells.numbers.rising) {
      break;  // most measurements are known after a few rows
    }
  }
  return guess_label_type(column.name, cells);
}

}  // namespace eagl
