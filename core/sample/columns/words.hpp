#pragma once

// The words in a column, and the numbers that they may stand for.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace eagl {

// The number that the text spells with a decimal point, or NaN for a word.
double number_in(std::string_view text);

// The number at one end of a cell, where a mark sets it off from a label without digits, as in
// "Not at all - 1" or "5 (Completely)". Otherwise NaN.
double number_beside_label(std::string_view cell);

// Under a tenth of the cells are numbers. In any other column a word is more likely a slip.
bool is_mostly_words(std::int64_t words, std::int64_t numbers);

// The place of a word among `levels`, in another letter case if need be.
std::optional<int> place_among(const std::vector<std::string>& levels, std::string_view word);

// Each of these takes the distinct cells of a column. It returns the number of each, or nothing
// unless all of them have one.
using Scores = std::optional<std::vector<double>>;

// Cells that are numbers.
Scores score_numerals(const std::vector<std::string>& cells);

// 0 for false and 1 for true, in any letter case.
Scores score_booleans(const std::vector<std::string>& cells);

// A rating scale as survey tools export it: whole numbers, some of which come with a label.
Scores score_labelled_scale(const std::vector<std::string>& cells);

}  // namespace eagl
