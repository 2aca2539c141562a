#include "io/cell.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>

namespace eagl::io {
namespace {

using Spellings = std::initializer_list<std::string_view>;

constexpr std::size_t kLongestNumber = 400;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool take_prefix(std::string_view& text, Spellings prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (text.starts_with(prefix)) {
      text.remove_prefix(prefix.size());
      return true;
    }
  }
  return false;
}

bool take_suffix(std::string_view& text, Spellings suffixes) {
  for (const std::string_view suffix : suffixes) {
    if (text.ends_with(suffix)) {
      text.remove_suffix(suffix.size());
      return true;
    }
  }
  return false;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits =
      text.substr(0, std::ranges::find_if_not(text, is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

bool is_one_of(std::string_view cell, Spellings spellings) {
  return cell.size() < 16 && std::ranges::find(spellings, lower_case(cell)) != spellings.end();
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = fast_float::from_chars(text.data(), end, value);
  if (result.ptr != end || result.ec == std::errc::invalid_argument || std::isnan(value)) {
    return std::nullopt;
  }
  return value;
}

// Digits, perhaps in groups of three, then a fraction and an exponent.
std::optional<double> parse_unsigned(std::string_view text, Notation notation) {
  const std::string_view mark = notation.decimal == '.' ? "," : ".";
  std::string plain(take_digits(text));
  int marks = 0;
  if (!plain.empty() && plain.size() <= 3 && plain[0] != '0') {
    while (true) {
      const bool marked = take_prefix(text, {mark});
      if (!marked && !take_prefix(text, {" ", "\u00a0", "\u202f", "\u2009", "'", "’"})) {
        break;
      }
      const std::string_view group = take_digits(text);
      if (group.size() != 3) {
        return std::nullopt;
      }
      plain += group;
      marks += marked ? 1 : 0;
    }
  }

  if (take_prefix(text, {std::string_view(&notation.decimal, 1)})) {
    const std::string_view fraction = take_digits(text);
    if (fraction.empty() && notation.decimal == ',') {
      return std::nullopt;
    }
    plain.append(".").append(fraction);
  } else if (marks == 1 && !notation.thousands) {
    return std::nullopt;
  }

  // Fortran's D is an exponent only with a sign: 1D2 is more likely a well of a plate.
  if (take_prefix(text, {"e-", "E-", "d-", "D-", "e−", "E−"})) {
    plain.append("e-").append(take_digits(text));
  } else if (take_prefix(text, {"e+", "E+", "d+", "D+", "e", "E"})) {
    plain.append("e").append(take_digits(text));
  }
  return text.empty() ? parse_plain(plain) : std::nullopt;
}

std::optional<double> parse_displayed(std::string_view text, Notation notation) {
  const Spellings currencies = {"$", "€", "£", "¥"};
  const Spellings minus = {"-", "−", "–"};

  bool currency = take_prefix(text, currencies) || take_suffix(text, currencies);
  text = trim(text);
  bool negative = text.starts_with('(') && text.ends_with(')');
  if (negative) {
    text = text.substr(1, text.size() - 2);
  } else if (!take_prefix(text, {"+"})) {
    negative = take_prefix(text, minus) || take_suffix(text, minus);
  }
  currency = currency || take_prefix(text, currencies);
  const bool percent = !currency && take_suffix(text, {"%"});
  text = trim(text);

  const auto value = is_one_of(text, {"inf", "infinity", "∞"}) ? std::optional(HUGE_VAL)
                                                               : parse_unsigned(text, notation);
  if (!value) {
    return std::nullopt;
  }
  return (negative ? -*value : *value) / (percent ? 100 : 1);
}

}  // namespace

std::string_view trim(std::string_view text) {
  // Letters, digits and signs lie between the blanks and the bytes of longer characters.
  const auto solid = [](char c) { return c > ' ' && c < 0x7f; };
  if (!text.empty() && solid(text.front()) && solid(text.back())) {
    return text;
  }

  const Spellings blanks = {" ", "\t", "\n", "\x1a", "\u00a0", "\u200b", "\u3000"};
  while (take_prefix(text, blanks) || take_suffix(text, blanks)) {
  }
  return text;
}

std::optional<double> parse_number(std::string_view cell, Notation notation) {
  if (cell.empty() || cell.size() > kLongestNumber) {
    return std::nullopt;
  }
  if (notation.decimal == '.') {
    if (const auto value = parse_plain(cell)) {
      return value;
    }
  } else if (const std::size_t point = cell.find('.'); point < cell.size()) {
    // The point would have to set off three digits.
    std::string_view rest = cell.substr(point + 1);
    if (take_digits(rest).size() != 3) {
      return std::nullopt;
    }
  }
  return parse_displayed(cell, notation);
}

bool is_number(std::string_view cell) {
  return parse_number(cell, {'.', true}) || parse_number(cell, {',', true});
}

bool has_unit(std::string_view cell) {
  const std::string_view number = cell.substr(0, cell.find_first_not_of("+-0123456789.,"));
  const std::string_view rest = cell.substr(number.size());
  const std::string_view unit = trim(rest);
  return !unit.empty() && unit.size() <= 8 && !is_digit(unit[0]) && is_number(number) &&
         (unit.size() < rest.size() || number.find_first_of(".,") != std::string_view::npos) &&
         !is_date(cell);
}

std::string_view without_significance(std::string_view cell) {
  // Without a decimal mark, it is more likely a name, such as 65+.
  if (cell.empty() || is_digit(cell.back()) || cell.find_first_of(".,") == std::string_view::npos) {
    return cell;
  }
  std::string_view number = cell;
  while (take_suffix(number, {"*", "∗", "⁎", "†", "‡", "§", "+", "(ns)", "(n.s.)", "n.s.", "ns",
                              "NS", "ᵃ", "ᵇ", "ᶜ"})) {
    number = trim(number);
  }

  // A plain letter marks a footnote only on a correlation: 2.1b may be a question's name.
  std::string_view whole = number;
  take_prefix(whole, {"-", "−", "–"});
  if (take_prefix(whole, {".", ",", "0.", "0,"}) && take_suffix(number, {"a", "b", "c"})) {
    number = trim(number);
  }
  return number.size() < cell.size() && is_number(number) ? number : cell;
}

bool is_missing_label(std::string_view cell) {
  return is_one_of(cell, {"", "na", "n/a", "nan", "#n/a", "<na>", "null", "#null!", "\\n"});
}

bool is_missing(std::string_view cell) {
  // Stata and SAS tell reasons apart by a letter after the dot.
  const bool lettered = cell.size() == 2 && cell[0] == '.' &&
                        (cell[1] == '_' || ((cell[1] | 0x20) >= 'a' && (cell[1] | 0x20) <= 'z'));
  return lettered || is_missing_label(cell) ||
         is_one_of(cell, {"-nan", "n.a.", "#na", "#nv", "none", "missing", ".", "..", "?", "-",
                          "--", "–", "—"});
}

bool is_date(std::string_view cell) {
  if (cell.size() > 40 || is_number(cell)) {
    return false;
  }

  const std::string lower = lower_case(cell);
  std::string_view rest = lower;
  int parts = 0;
  while (!rest.empty()) {
    if (!take_digits(rest).empty()) {
      ++parts;
    } else if (take_prefix(rest, {"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep",
                                  "oct", "nov", "dec"})) {
      rest.remove_prefix(std::min(rest.find_first_of("0123456789-/., "), rest.size()));
      ++parts;
    } else if (parts == 0 || !take_prefix(rest, {"-", "/", ".", ":", ",", " ", "+", "am", "pm",
                                                 "utc", "t", "z", "q", "m", "w"})) {
      return false;
    }
  }
  return parts >= 2;
}

bool is_formula(std::string_view text) {
  const std::size_t start = text.find_first_not_of('\'');
  return start != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(text[start]) != std::string_view::npos;
}

std::string to_label(std::string_view cell) {
  std::string label(cell.substr(cell.starts_with('\'') && is_formula(cell) ? 1 : 0));
  std::ranges::replace_if(
      label, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return label;
}

}  // namespace eagl::io
