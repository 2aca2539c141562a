#include "io/tally.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/advice.hpp"
#include "io/asides.hpp"

namespace eagl::io {
namespace {

[[noreturn]] void refuse_cell(const Place& place, std::int64_t line, std::string_view cell,
                              const std::string& problem) {
  throw std::invalid_argument(fmt::format("{}, line {}, column {} ({}): {} {}", place.source, line,
                                          place.column + 1, quote(place.name), quote(cell),
                                          problem));
}

constexpr std::size_t kMostListed = 5;

// Nothing unless the items make a short list. A matrix has no missing
// values, and is read whole whichever variables are ignored.
std::string advise_list(const char* option, const std::vector<std::string>& items,
                        std::string_view condition, const ReadOptions& options) {
  const auto fits = [](const std::string& item) {
    return !item.empty() && cut_short(item, 60) == item;
  };
  if (options.square || items.size() > kMostListed || !std::ranges::all_of(items, fits)) {
    return "";
  }
  return advice(options.spelling, {{option, fmt::to_string(fmt::join(items, ","))}}, condition);
}

std::string advise_leaving_out(const std::vector<FaultyColumn>& columns,
                               const ReadOptions& options) {
  const Tally& first = *columns[0].tally;
  const auto in_that_row = [&](const FaultyColumn& column) {
    return column.tally->words == 1 && column.tally->kinds[0].line == first.kinds[0].line;
  };
  if (options.transpose && std::ranges::all_of(columns, in_that_row)) {
    return advise_list("ignore", {first.first_word_label}, "if the row is not data", options);
  }
  if (columns.size() > kMostListed && !options.square) {
    return advice(options.spelling, {{"columns"}},
                  fmt::format("to name the columns that are data, since {} columns contain words",
                              columns.size()));
  }
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const FaultyColumn& column : columns) {
    names.push_back(column.place.name);
  }
  return advise_list("ignore", names,
                     names.size() == 1 ? "if the column is not data" : "if these are not data",
                     options);
}

}  // namespace

void Tally::add_word(std::string_view cell, std::int64_t line, std::string_view label) {
  quantities += has_unit(cell) ? 1 : 0;
  if (words++ == 0) {
    first_word_label = label.substr(0, 100);
  }
  if (kinds.size() <= kMostListed &&
      std::ranges::count(kinds, cell.substr(0, 100), &Kind::word) == 0) {
    kinds.push_back({std::string(cell.substr(0, 100)), line});
  }
}

void Tally::excuse_scale_points(const std::vector<std::string>& cells) {
  std::vector<std::string> numerals = cells;
  std::erase_if(numerals, [](const std::string& cell) { return std::isnan(number_in(cell)); });
  const auto is_point = [&](const Kind& kind) {
    std::vector<std::string> scale = numerals;
    scale.push_back(kind.word);
    return score_labelled_scale(scale).has_value();
  };
  if (!std::ranges::all_of(kinds, is_point)) {
    std::erase_if(kinds, is_point);
  }
}

void refuse_number(const Place& place, std::int64_t line, std::string_view cell, Notation notation,
                   const ReadOptions& options) {
  if (parse_number(cell, notation)) {
    refuse_cell(place, line, cell,
                "is infinite. Correct it, or write NA for a missing value" +
                    advise_list("na", {std::string(cell)}, "if it means missing", options));
  }
  const bool point = notation.decimal == '.';
  const bool grouped = parse_number(cell, {notation.decimal, true}).has_value();
  refuse_cell(
      place, line, cell,
      fmt::format("is ambiguous in a file read with decimal {}. Write all numbers with the same "
                  "decimal mark{}",
                  point ? "points" : "commas",
                  advice(options.spelling, {{"decimal", point == grouped ? "point" : "comma"}},
                         grouped ? "if the mark in this number is a thousands separator"
                                 : "if all are written like this one")));
}

void refuse_words(const std::vector<FaultyColumn>& columns, std::int64_t top_line,
                  const ReadOptions& options) {
  const auto starred = std::ranges::find_if(columns, [](const FaultyColumn& column) {
    const std::string& word = column.tally->kinds[0].word;
    return word.ends_with('*') && without_significance(word) != word;
  });
  const auto& [place, tally] = starred != columns.end() ? *starred : columns[0];
  std::set<std::string> words;
  for (const FaultyColumn& column : columns) {
    for (const Tally::Kind& kind : column.tally->kinds) {
      words.insert(kind.word);
    }
  }

  std::string problem =
      "is not a number, in a column of numbers. Correct it, or write NA for a missing value";
  if (starred != columns.end()) {
    problem = "is not a number. Remove the significance stars" +
              advice(options.spelling, {{"input", "covariance"}}, "if these are correlations");
  } else if (tally->has_units()) {
    problem = "is not a number. Move the unit to the column's name" +
              advise_leaving_out(columns, options);
  } else if (names_total(tally->kinds[0].word) && tally->kinds[0].line != top_line) {
    problem = "is not a number. If that line holds totals, delete it";
  } else if (tally->kinds[0].line == top_line && tally->words == 1) {
    problem += advice(options.spelling, {{"header", "yes"}}, "if that line names the columns");
  } else if (place.column == 0 && (options.transpose || options.square)) {
    problem += advice(options.spelling, {{"row_names", "yes"}}, "if the column names the rows");
  } else {
    problem +=
        advise_list("na", {words.begin(), words.end()},
                    words.size() == 1 ? "if it means missing" : "if these mean missing", options) +
        advise_leaving_out(columns, options);
  }
  refuse_cell(place, tally->kinds[0].line, tally->kinds[0].word, problem);
}

}  // namespace eagl::io
