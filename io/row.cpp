#include "io/row.hpp"

#include <algorithm>
#include <array>

#include "io/cell.hpp"

namespace eagl::io {
namespace {

bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

// Moves quoted text to `cell`, and returns whether the closing quote came. A quote inside is
// doubled, or follows a backslash as R's write.table has it.
bool take_quoted(std::string_view& text, char separator, std::string& cell) {
  while (true) {
    const std::size_t end = text.find('"');
    cell += text.substr(0, end);
    if (end == std::string_view::npos) {
      return false;
    }

    const bool after_backslash = end > 0 && text[end - 1] == '\\';
    text.remove_prefix(end + 1);
    if (after_backslash && separator == ' ' && !text.empty() && !is_blank(text[0])) {
      cell.back() = '"';
    } else if (text.starts_with('"')) {
      cell += '"';
      text.remove_prefix(1);
    } else {
      return true;
    }
  }
}

}  // namespace

std::string_view Row::operator[](std::size_t column) const {
  if (column >= ends_.size()) {
    return {};
  }
  const std::size_t start = column == 0 ? 0 : ends_[column - 1] + 1;
  return trim(std::string_view(text_.data() + start, ends_[column] - start));
}

std::size_t Row::filled_size() const {
  std::size_t filled = size();
  while (filled > 0 && (*this)[filled - 1].empty()) {
    --filled;
  }
  return filled;
}

bool Row::has(std::string_view cell) const {
  for (std::size_t j = 0; j < size() && !cell.empty(); ++j) {
    if ((*this)[j] == cell) {
      return true;
    }
  }
  return false;
}

std::string Row::opening() const {
  std::string text;
  for (std::size_t j = 0; j < size() && text.size() <= 60; ++j) {
    if (!(*this)[j].empty()) {
      text.append(text.empty() ? "" : " ").append((*this)[j].substr(0, 80));
    }
  }
  return text;
}

bool Row::drop_significance() {
  bool found = false;
  for (std::size_t j = 0; j < size(); ++j) {
    const std::string_view cell = (*this)[j];
    const std::size_t kept = without_significance(cell).size();
    std::fill_n(text_.begin() + (cell.data() + kept - text_.data()), cell.size() - kept, ' ');
    found = found || kept < cell.size();
  }
  return found;
}

void Row::clear() {
  text_.clear();
  ends_.clear();
  in_quotes_ = false;
}

// Most lines have no quotes, and are copied whole.
void Row::split_unquoted(std::string_view text, char separator, std::size_t most) {
  text_ = text;

  // Without a branch for each byte, which cells of uneven length would mispredict.
  std::array<std::uint32_t, 256> found;
  for (std::size_t i = 0; i < text.size() && size() < most;) {
    std::size_t count = 0;
    for (const std::size_t last = std::min(i + found.size(), text.size()); i < last; ++i) {
      found[count] = i;
      count += text[i] == separator ? 1 : 0;
    }
    ends_.insert(ends_.end(), found.data(), found.data() + std::min(count, most - size()));
  }
  ends_.push_back(text.size());
}

bool Row::split(std::string_view text, char separator, std::size_t most) {
  const auto separates = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  if (in_quotes_) {
    text_ += '\n';
  } else if (text_.empty() && separator != ' ' && text.find('"') == std::string_view::npos) {
    split_unquoted(text, separator, most);
    return true;
  }

  while (size() <= most) {
    if (!in_quotes_) {
      while (!text.empty() && is_blank(text[0]) && (separator == ' ' || text[0] != separator)) {
        text.remove_prefix(1);
      }
      if (text.empty() && separator == ' ') {
        break;
      }
      in_quotes_ = text.starts_with('"');
      text.remove_prefix(in_quotes_ ? 1 : 0);
    }
    if (in_quotes_ && !take_quoted(text, separator, text_)) {
      return false;
    }
    in_quotes_ = false;

    const std::size_t length = std::ranges::find_if(text, separates) - text.begin();
    text_ += text.substr(0, length);
    ends_.push_back(text_.size());
    text_ += separator;
    if (length == text.size()) {
      break;
    }
    text.remove_prefix(length + 1);
  }
  return true;
}

bool head_is_full(std::size_t lines, std::size_t bytes) {
  return lines >= 200 || (lines >= 16 && bytes >= (1U << 20)) ||
         (lines >= 3 && bytes >= (16U << 20));
}

}  // namespace eagl::io
