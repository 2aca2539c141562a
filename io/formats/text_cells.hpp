#pragma once

#include <string>
#include <string_view>

#include "io/format.hpp"

// Cells reach the text reader as lines of UTF-8, one for each row, with tabs between them.
namespace eagl::io {

// Control characters become blanks. It is quoted if it holds a quote, or `always`.
void append_text_cell(std::string& out, std::string_view text, bool always);

// The shortest text that reads back as the same double.
void append_number_cell(std::string& out, double value);

// As the text reader has names: trimmed, on one line and in UTF-8. Other bytes are read as Latin-1.
std::string as_name(std::string_view text);

void declare_text_cells(Format& format, char decimal);

}  // namespace eagl::io
