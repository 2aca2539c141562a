#include "io/rows.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace eagl::io {
namespace {

// The head is 200 lines, or fewer if they are long.
bool head_is_full(std::size_t lines, std::size_t bytes) {
  return lines >= 200 || (lines >= 16 && bytes >= (1U << 20)) ||
         (lines >= 3 && bytes >= (16U << 20));
}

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

struct Evidence {
  std::size_t split_lines = 0;
  std::size_t cells = 0;
  std::size_t numbers = 0;
  std::size_t number_bytes = 0;
};

Evidence weigh(const std::vector<std::string_view>& lines, char separator) {
  constexpr std::size_t kCells = 200;
  Evidence evidence;
  Row row;
  for (const std::string_view line : lines) {
    row.clear();
    row.split(line.substr(0, 20 * kCells), separator, line.size());
    evidence.split_lines += row.size() > 1 ? 1 : 0;
    evidence.cells += row.size();
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (is_number(row[j])) {
        ++evidence.numbers;
        evidence.number_bytes += row[j].size();
      }
    }
  }
  return evidence;
}

// Of the separators that split most lines, the one that leaves most text as numbers. Blanks also
// occur within text, so they displace another separator only where most cells become numbers.
char detect_separator(const std::vector<std::string_view>& lines) {
  char best = 0;
  std::size_t best_bytes = 0;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    const Evidence evidence = weigh(lines, separator);
    const bool better = evidence.number_bytes > best_bytes &&
                        (separator != ' ' || 2 * evidence.numbers > evidence.cells);
    if (2 * evidence.split_lines >= lines.size() && (best == 0 || better)) {
      best = separator;
      best_bytes = evidence.number_bytes;
    }
  }
  return best == 0 ? ',' : best;
}

}  // namespace

std::string_view Row::operator[](std::size_t column) const {
  if (column >= ends_.size()) {
    return {};
  }
  const std::size_t start = column == 0 ? 0 : ends_[column - 1];
  return trim(std::string_view(text_.data() + start, ends_[column] - start));
}

std::size_t Row::filled_size() const {
  std::size_t filled = size();
  while (filled > 0 && (*this)[filled - 1].empty()) {
    --filled;
  }
  return filled;
}

void Row::clear() {
  text_.clear();
  ends_.clear();
  in_quotes_ = false;
}

bool Row::split(std::string_view text, char separator, std::size_t most) {
  const auto separates = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  if (in_quotes_) {
    text_ += '\n';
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
    if (length == text.size()) {
      break;
    }
    text.remove_prefix(length + 1);
  }
  return true;
}

Rows::Rows(const std::string& path, const Format& format, const Limits& limits)
    : source_(source_name(path)),
      limits_(limits),
      lines_(path, format.encoding, limits),
      separator_(format.separator) {
  std::size_t bytes = 0;
  while (!head_is_full(ahead_.size(), bytes) && lines_.next(line_)) {
    ++lines_read_;
    std::string_view text = trim(line_);
    if (text.size() == 7 && text.starts_with('"')) {
      text = text.substr(1, 5);
    }
    if (ahead_.empty() && line_.size() <= 7 && line_.starts_with("sep=\t")) {
      text = "sep=\t";
    }

    if (ahead_.empty() && text.size() == 5 && text.starts_with("sep=")) {  // Excel's convention
      separator_ = separator_ == 0 ? text[4] : separator_;
    } else if (lines_read_ > format.skip.value_or(0) && !text.empty()) {
      bytes += line_.size();
      ahead_.emplace_back(lines_read_, line_);
    }
  }

  if (separator_ == 0) {
    std::vector<std::string_view> below_titles;
    for (std::size_t i = ahead_.size() / 2; i < ahead_.size(); ++i) {
      below_titles.emplace_back(ahead_[i].second);
    }
    separator_ = detect_separator(below_titles);
  }

  for (Row row; (!ahead_.empty() || head_.empty()) && read(row);) {
    head_.push_back(row);
  }
  if (head_.empty()) {
    throw std::invalid_argument(
        format.skip.value_or(0) > 0
            ? fmt::format("{} is empty after the {} lines to skip", source_, *format.skip)
            : fmt::format("{} is empty; it should hold a table of numbers", source_));
  }
}

bool Rows::next_line(std::string& line) {
  if (ahead_.empty()) {
    line_number_ = ++lines_read_;
    return lines_.next(line);
  }
  line_number_ = ahead_.front().first;
  line = std::move(ahead_.front().second);
  ahead_.pop_front();
  return true;
}

bool Rows::read(Row& row) {
  while (next_line(line_)) {
    if (line_.starts_with("```")) {
      continue;
    }

    row.clear();
    row.line = line_number_;
    row.comment = line_.starts_with("# ");
    std::int64_t bytes = std::ssize(line_);
    std::string_view text = std::string_view(line_).substr(row.comment ? 2 : 0);
    while (!row.split(text, separator_, limits_.columns) && !row.comment) {
      if (!next_line(line_) || (bytes += std::ssize(line_) + 1) > limits_.line_bytes) {
        refuse(row.line, "a quote is opened and never closed");
      }
      text = line_;
    }

    if (std::ssize(row) > limits_.columns) {
      refuse(row.line, fmt::format("more columns than the limit of {}", limits_.columns));
    }
    if (row.filled_size() > 0) {
      return true;
    }
  }
  return false;
}

bool Rows::next(Row& row) {
  if (head_.empty()) {
    return read(row);
  }
  row = std::move(head_.front());
  head_.pop_front();
  return true;
}

void Rows::refuse(std::int64_t line, const std::string& problem) const {
  throw std::invalid_argument(fmt::format("{}, line {}: {}", source_, line, problem));
}

Notation detect_notation(Rows& rows, char decimal, bool flags) {
  if (decimal != 0) {
    return {decimal, true};
  }

  std::int64_t points = 0;  // cells that are numbers only with a decimal point
  std::int64_t commas = 0;
  bool grouped = false;
  std::pair<std::int64_t, std::string_view> doubtful;
  for (const Row& row : rows.head()) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string_view cell = row[j];
      const bool has_point = cell.find('.') != std::string_view::npos;
      const bool has_comma = cell.find(',') != std::string_view::npos;
      if (!has_point && !has_comma) {
        continue;
      }

      const bool with_point = parse_number(cell, {'.', true}).has_value();
      const bool with_comma = parse_number(cell, {',', true}).has_value();
      if (with_point != with_comma) {
        ++(with_point ? points : commas);
        grouped = grouped || (with_point ? has_comma : has_point);
      } else if (with_point && doubtful.first == 0 && (has_comma || rows.separator() == ';')) {
        doubtful = {row.line, cell};
      }
    }
  }

  if (points + commas == 0 && doubtful.first > 0) {
    rows.refuse(
        doubtful.first,
        fmt::format("{} is ambiguous: its mark may set off decimals or thousands{}",
                    quote(doubtful.second), advice(flags, "--decimal point or --decimal comma")));
  }
  const bool comma = commas > points;
  return {comma ? ',' : '.', grouped || (!comma && points > 0 && rows.separator() == ',')};
}

std::string advice(bool flags, std::string_view flag) {
  return flags ? fmt::format("; try {}", flag) : "";
}

}  // namespace eagl::io
