#include "io/asides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "io/labels.hpp"

namespace eagl::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kAsSummaries = "as summaries";

// A block of rows at the bottom is a summary if one of them has a name of the first list. Those of
// the second are also people, states and shares.
constexpr std::array kStatistics = {
    "totals"sv,   "sum"sv,   "mean"sv,    "average"sv,   "median"sv,
    "variance"sv, "stdev"sv, "std dev"sv, "std. dev."sv, "standard deviation"sv};
constexpr std::array kMayBeStatistics = {"sd"sv,      "std"sv,     "se"sv,  "sem"sv,
                                         "n"sv,       "count"sv,   "min"sv, "max"sv,
                                         "minimum"sv, "maximum"sv, "avg"sv};

// The reads that HTSeq and STAR could give to no gene. HTSeq now starts these names with "__".
constexpr std::array kUnassigned = {"no_feature"sv,  "too_low_aQual"sv, "alignment_not_unique"sv,
                                    "not_aligned"sv, "N_unmapped"sv,    "N_multimapping"sv,
                                    "N_noFeature"sv, "N_ambiguous"sv};

bool is_listed(const auto& list, std::string_view name) {
  return std::ranges::find(list, name) != list.end();
}

// A cell that has neither a date nor a year in a spelling that is not known here, such as "Okt 20".
bool is_no_date(std::string_view cell) {
  const auto digits = [](char a, char b) { return a >= '0' && a <= '9' && b >= '0' && b <= '9'; };
  if (std::ranges::adjacent_find(cell, digits) == cell.end()) {
    return !is_missing(cell) && !is_number(cell) && !is_date(cell);
  }
  if (std::ranges::none_of(cell, [](char c) { return c >= 'a' && c <= 'z'; })) {
    return false;
  }
  const std::string lower = lower_case(cell);
  return std::ranges::any_of(std::array{"total", "average", "mean"}, [&](const char* word) {
    return lower.find(word) != std::string::npos;
  });
}

// Such as 1990, 199001 or 19900131.
bool is_calendar_number(std::string_view cell) {
  return (cell.size() == 4 || cell.size() == 6 || cell.size() == 8) &&
         cell.find_first_not_of("0123456789") == std::string_view::npos && cell >= "1700" &&
         cell < "2200";
}

// Identifiers such as 10-01 look like dates too.
bool holds_dates(const std::deque<Row>& head, std::size_t column, std::string_view name) {
  const bool may_be_numbers = name.empty() || names_dates(name);
  const auto dated = [&](const Row& row) {
    const std::string_view cell = row[column];
    return ((cell.size() > 5 || names_dates(name)) && is_date(cell)) ||
           (may_be_numbers && is_calendar_number(cell));
  };
  if (head.empty() || (names_rows(name) && !names_dates(name)) ||
      !(dated(head[head.size() / 2]) || dated(head.back()) || column < 2)) {
    return false;
  }
  const auto filled = [&](const Row& row) { return !row.comment && !is_missing(row[column]); };
  return 2 * std::ranges::count_if(head, dated) > std::ranges::count_if(head, filled);
}

// The share of a row's numbers that have a decimal mark.
double share_of_fractions(const Row& row) {
  double numbers = 0;
  double fractions = 0;
  for (std::size_t j = 0; j < row.size(); ++j) {
    if (is_number(row[j])) {
      ++numbers;
      fractions += row[j].find_first_of(".,") == std::string_view::npos ? 0 : 1;
    }
  }
  return fractions / std::max(numbers, 1.0);
}

// The rows of codes right below the header, where all other rows are dated. One whose date is just
// empty must also stand out by its whole numbers.
std::size_t count_codes(const std::deque<Row>& head, std::size_t column) {
  constexpr std::size_t kMostCodes = 3;
  const auto undated = [&](const Row& row) {
    return !row.comment && (row[column].empty() || is_no_date(row[column]));
  };
  const auto dated = std::ranges::find_if_not(head, undated);
  if (dated == head.end() || dated - head.begin() > kMostCodes ||
      std::any_of(dated, head.end(), undated)) {
    return 0;
  }
  const auto is_code = [&](const Row& row) {
    return !row[column].empty() ||
           (share_of_fractions(row) == 0 && share_of_fractions(*dated) > 0.5);
  };
  return std::find_if_not(head.begin(), dated, is_code) - head.begin();
}

}  // namespace

bool names_total(std::string_view name) {
  return (name.size() == 5 && lower_case(name) == "total") ||
         (name.size() == 11 && lower_case(name) == "grand total");
}

// Below the top rows, only dates that lead the rows say what a row is: a patient's date of birth
// may be "unknown".
Asides::Asides(Rows& rows, const Header& header) : options_(rows.options()) {
  const std::vector<std::string>& names = header.names;
  if (options_.transpose || options_.square || names.empty()) {
    return;
  }
  std::deque<Row>& head = rows.head();
  for (std::size_t j = 0; j < names.size() && !date_column_; ++j) {
    date_column_ = holds_dates(head, j, names[j]) ? std::optional(j) : std::nullopt;
  }
  if (!date_column_) {
    return;
  }

  const auto numbered = [](const Row& row) { return is_number(row[0]); };
  dates_lead_ = date_column_ == 0 || (date_column_ == 1 && header.line > 0 && names[0].empty() &&
                                      std::ranges::all_of(head, numbered));
  const std::size_t codes = header.line > 0 ? count_codes(head, *date_column_) : 0;
  last_code_line_ = codes > 0 ? head[codes - 1].line : 0;
  for (Row& row : head) {
    row.annotation = row.annotation || is_undated(row);
  }
}

bool Asides::is_undated(const Row& row) const {
  return date_column_ &&
         (row.line <= last_code_line_ || (dates_lead_ && is_no_date(row[*date_column_]))) &&
         std::ranges::count(options_.missing, row[*date_column_]) == 0;
}

void Asides::skip(const Row& row, std::string_view name, std::string_view reason) {
  constexpr std::size_t kNamesKept = 6;
  Skipped& skipped = skipped_[reason];
  skipped.first_line = skipped.count++ == 0 ? row.line : skipped.first_line;
  if (skipped.names.size() < kNamesKept) {
    skipped.names.emplace_back(name);
  }
}

bool Asides::take(const Row& row, const std::string& label) {
  if (row.comment) {
    first_comment_line_ = first_comment_line_ == 0 ? row.line : first_comment_line_;
  } else if (!options_.square && names_total(label)) {
    skip(row, label, "as totals");
  } else if (date_column_ && is_undated(row)) {
    skip(row, row[*date_column_], "without a date");
  } else if (row.annotation) {
    skip(row, row[0], "as annotations");
  } else if (!options_.square && (label.starts_with("__") || is_listed(kUnassigned, label) ||
                                  (label == "ambiguous" && skipped_.contains(kAsSummaries)))) {
    skip(row, label, kAsSummaries);
  } else {
    if (date_column_ && dates_lead_ && first_dateless_line_ == 0 && row[*date_column_].empty()) {
      first_dateless_line_ = row.line;
    }
    return false;
  }
  return true;
}

bool Asides::hold(const Row& row, const std::string& label) {
  constexpr std::size_t kMostHeld = 20;
  const bool starts_with_letter = !label.empty() && label[0] >= 'A';
  if (!starts_with_letter || options_.transpose || options_.square || held_.size() == kMostHeld) {
    return false;
  }
  const std::string lower = lower_case(label);
  if (!is_listed(kStatistics, lower) && !is_listed(kMayBeStatistics, lower)) {
    return false;
  }
  held_.push_back(row);
  held_labels_.push_back(label);
  return true;
}

std::vector<Row> Asides::release(bool at_bottom) {
  const auto sure = [](const std::string& label) {
    return is_listed(kStatistics, lower_case(label));
  };
  if (at_bottom && std::ranges::any_of(held_labels_, sure)) {
    for (std::size_t i = 0; i < held_.size(); ++i) {
      skip(held_[i], held_labels_[i], kAsSummaries);
    }
    held_.clear();
  }
  held_labels_.clear();
  return std::exchange(held_, {});
}

void Asides::add_notes(std::vector<std::string>& notes) const {
  if (first_comment_line_ > 0) {
    notes.push_back(
        fmt::format("skipped lines that start with '# ', from line {}", first_comment_line_));
  }
  if (first_dateless_line_ > 0) {
    notes.push_back(
        fmt::format("kept rows whose date is empty, from line {}", first_dateless_line_));
  }
  for (const auto& [reason, rows] : skipped_) {
    notes.push_back(
        rows.count == 1
            ? fmt::format("skipped line {} {}: {}", rows.first_line, reason, list_names(rows.names))
            : fmt::format("skipped {} rows {}, from line {}: {}{}", rows.count, reason,
                          rows.first_line, list_names(rows.names),
                          rows.count > std::ssize(rows.names) ? ", among others" : ""));
  }
}

}  // namespace eagl::io
