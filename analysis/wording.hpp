#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Numbers and names as they stand in a sentence, and users' text as it stands in markup.
namespace eagl::analysis {

std::string with_commas(std::int64_t count);

// "1 edge", "12,345 edges".
std::string counted(std::int64_t count, std::string_view noun);

std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

// The first `limit` of them, then how many more there are.
std::string some_of(const std::vector<std::string>& parts, std::size_t limit);

// For a text that starts with our own words.
std::string capitalized(std::string text);

// "CV", "BIC", "fixed gamma"; empty for `none`.
std::string selector_label(const std::string& selector);

// How many decimals show a number of this size to three or four digits.
int decimals_for(double magnitude);

// "NaN" for NaN, and an exponent where fixed decimals would not do.
std::string rounded(double value, int decimals);

// In characters, not bytes.
std::size_t length_of(std::string_view text);

// At most `limit` characters, with an ellipsis where some were cut.
std::string shortened(std::string_view text, std::size_t limit);

// Safe in the content and in a quoted attribute of HTML, SVG and GraphML.
std::string escape_xml(std::string_view text);

std::string escape_markdown(std::string_view text);

// For pdflatex with no package. A character that it cannot set is written as its code point.
std::string escape_latex(std::string_view text);

// Control characters become spaces.
std::string escape_terminal(std::string_view text);

}  // namespace eagl::analysis
