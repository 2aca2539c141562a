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

bool holds_dates(const std::deque<Row>& head, std::size_t column, std::string_view name) {
  const bool may_be_numbers = name.empty() || names_dates(name);
  std::size_t dates = 0;
  std::size_t cells = 0;
  for (const Row& row : head) {
    const std::string_view cell = row[column];
    if (!row.comment && !is_missing(cell)) {
      ++cells;
      dates += (cell.size() >= 5 && is_date(cell)) || (may_be_numbers && is_calendar_number(cell));
    }
  }
  return 2 * dates > cells;
}

}  // namespace

bool names_total(std::string_view name) {
  return (name.size() == 5 && lower_case(name) == "total") ||
         (name.size() == 11 && lower_case(name) == "grand total");
}

// Only dates that lead the rows say what a row is: a patient's date of birth may be "unknown".
Asides::Asides(Rows& rows, const Header& header) : options_(rows.options()) {
  const std::vector<std::string>& names = header.names;
  if (options_.transpose || options_.square || names.empty()) {
    return;
  }
  if (holds_dates(rows.head(), 0, names[0])) {
    date_column_ = 0;
  } else if (header.line > 0 && names.size() > 1 && names[0].empty() &&
             std::ranges::all_of(rows.head(), [](const Row& row) { return is_number(row[0]); }) &&
             holds_dates(rows.head(), 1, names[1])) {
    date_column_ = 1;
  }
  for (Row& row : rows.head()) {
    row.annotation = row.annotation || is_undated(row);
  }
}

bool Asides::is_undated(const Row& row) const {
  return date_column_ && is_no_date(row[*date_column_]) &&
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
    skip(row, row[*date_column_], "for having no date");
  } else if (row.annotation) {
    skip(row, row[0], "as annotations");
  } else if (!options_.square && (label.starts_with("__") || is_listed(kUnassigned, label) ||
                                  (label == "ambiguous" && skipped_.contains(kAsSummaries)))) {
    skip(row, label, kAsSummaries);
  } else {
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
