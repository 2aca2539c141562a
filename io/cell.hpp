#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/notes/wording.hpp"

// What the text of one cell means.
namespace eagl::io {

struct Notation {
  char decimal = '.';
  bool thousands = false;  // a lone 1,234 (or 1.234 with decimal commas) is known to be 1234
};

// Without blanks and no-break spaces at its ends.
std::string_view trim(std::string_view text);

// Also reads what spreadsheets display: 1,234.5, 12%, $3, (4) and 4- for −4. May be infinite, and
// is never NaN.
std::optional<double> parse_number(std::string_view cell, Notation notation);

// Whether it is a number in any notation.
bool is_number(std::string_view cell);

// A number and then a unit, such as "12 kg" or "1.5mm", but not a code such as "12b".
bool has_unit(std::string_view cell);

// The number in a cell of a paper's table, such as .45 in ".45**", ".45†" or ".45 n.s.". Any other
// cell is returned as it is.
std::string_view without_significance(std::string_view cell);

// A missing number. Among labels, words such as "none" are values.
bool is_missing(std::string_view cell);
bool is_missing_label(std::string_view cell);

// Such as 2024-01-31, 31.01.2024, Jan 2024, 2024Q1 or 12:30.
bool is_date(std::string_view cell);

// Whether a spreadsheet would run the text, once any leading apostrophes were gone.
bool is_formula(std::string_view text);

// The cell as a name or label: on one line, and without the apostrophe that guards a formula.
std::string to_label(std::string_view cell);

}  // namespace eagl::io
