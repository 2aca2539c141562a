#include "io/formats/text_cells.hpp"

#include <charconv>

#include "io/cell.hpp"
#include "io/lines.hpp"

namespace eagl::io {

void append_text_cell(std::string& out, std::string_view text, bool always) {
  const std::size_t quotes = always || text.find('"') != std::string_view::npos ? 1 : 0;
  out.append(quotes, '"');
  for (const char c : text) {
    out.append(c == '"' ? 2 : 1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  }
  out.append(quotes, '"');
}

void append_number_cell(std::string& out, double value) {
  char text[32];
  out.append(text, std::to_chars(text, text + sizeof text, value).ptr);
}

std::string as_name(std::string_view text) {
  if (is_utf8(text)) {
    return to_label(trim(text));
  }
  std::string converted;
  for (const unsigned char c : text) {
    if (c >= 0x80) {
      converted += static_cast<char>(0xc0 | c >> 6);
    }
    converted += static_cast<char>(c < 0x80 ? c : c & 0xbf);
  }
  return to_label(trim(converted));
}

void declare_text_cells(Format& format, char decimal) {
  format.encoding.clear();
  format.separator = '\t';
  format.decimal = decimal;
}

}  // namespace eagl::io
