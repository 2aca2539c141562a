#include "io/tally.hpp"

#include <fmt/format.h>

#include "io/advice.hpp"

namespace eagl::io {
namespace {

[[noreturn]] void refuse_cell(const Place& place, std::int64_t line, std::string_view cell,
                              const std::string& problem) {
  throw std::invalid_argument(fmt::format("{}, line {}, column {} ({}): {} {}", place.source, line,
                                          place.column + 1, quote(place.name), quote(cell),
                                          problem));
}

// An option's list is split at commas, and a message has room for one short line.
bool can_be_listed(std::string_view item) {
  return item.find(',') == std::string_view::npos && cut_short(item, 60) == item;
}

std::string advise_missing(std::string_view cell, const ReadOptions& options) {
  return options.square || !can_be_listed(cell)
             ? ""
             : advice(options.spelling, {{"na", std::string(cell)}}, "if it means missing");
}

// A matrix is read whole, whichever variables are ignored.
std::string advise_ignoring(const Place& place, const ReadOptions& options) {
  return options.square || !can_be_listed(place.name)
             ? ""
             : advice(options.spelling, {{"ignore", place.name}}, "if the column is not data");
}

}  // namespace

void Tally::add_word(std::string_view cell, std::int64_t line) {
  quantities += has_unit(cell) ? 1 : 0;
  if (words++ == 0) {
    first_word_line = line;
    first_word = cell.substr(0, 100);
  }
}

void refuse_number(const Place& place, std::int64_t line, std::string_view cell, Notation notation,
                   const ReadOptions& options) {
  if (parse_number(cell, notation)) {
    refuse_cell(
        place, line, cell,
        "is infinite. Correct it, or write NA for a missing value" + advise_missing(cell, options));
  }
  const bool point = notation.decimal == '.';
  const bool grouped = parse_number(cell, {notation.decimal, true}).has_value();
  refuse_cell(
      place, line, cell,
      fmt::format(
          "is ambiguous in a file read with decimal {}. Write all numbers with one "
          "mark{}",
          point ? "points" : "commas",
          advice(options.spelling, {{"decimal", point == grouped ? "point" : "comma"}},
                 grouped ? "if this one sets off thousands" : "if all are written like this one")));
}

void refuse_word(const Place& place, const Tally& tally, bool on_top, const ReadOptions& options) {
  std::string problem;
  if (tally.has_units()) {
    problem =
        "is not a number. Move the unit to the column's name" + advise_ignoring(place, options);
  } else {
    problem =
        "is not a number, in a column of numbers. Correct it, or write NA for a missing value";
    if (on_top && tally.words == 1) {
      problem += advice(options.spelling, {{"header", "yes"}}, "if that line names the columns");
    } else if (place.column == 0 && (options.transpose || options.square)) {
      problem += advice(options.spelling, {{"row_names", "yes"}}, "if the column names the rows");
    } else {
      problem += advise_missing(tally.first_word, options) + advise_ignoring(place, options);
    }
  }
  refuse_cell(place, tally.first_word_line, tally.first_word, problem);
}

}  // namespace eagl::io
