#include "io/row_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "io/cell.hpp"
#include "io/separator.hpp"

namespace eagl::io {
namespace {

// Excel's convention for a first line: sep=X. Returns 0 for any other line.
char declared_separator(std::string_view line) {
  if (line.size() <= 7 && line.starts_with("sep=\t")) {
    return '\t';
  }
  line = trim(line);
  line = line.size() == 7 && line.starts_with('"') ? line.substr(1, 5) : line;
  return line.size() == 5 && line.starts_with("sep=") ? line[4] : '\0';
}

}  // namespace

RowStream::RowStream(Bytes& bytes, const Format& format, const Limits& limits)
    : source_(bytes.source()),
      limits_(limits),
      lines_(bytes, format.encoding, limits),
      separator_(format.separator) {
  read_ahead(format.skip.value_or(0));
  take_declaration();

  std::vector<std::string_view> lines;
  for (const auto& [number, line] : ahead_) {
    if (inside_geo_table_ && ends_geo_table(line)) {
      break;
    }
    lines.emplace_back(line);
  }
  separator_ = separator_ == 0 ? detect_separator(lines) : separator_;
}

// Neither GEO's metadata nor the line breaks within quotes count towards the head, up to a size.
void RowStream::read_ahead(std::int64_t skip) {
  constexpr std::size_t kLineOverhead = 64;
  std::size_t rows = 0;
  std::size_t bytes = 0;
  std::int64_t spare = 8 * limits_.line_bytes;
  bool quoted = false;
  while (!head_is_full(rows, bytes) && lines_.next(line_)) {
    ++lines_read_;
    if (const char separator = declared_separator(line_); ahead_.empty() && separator != 0) {
      separator_ = separator_ == 0 ? separator : separator_;
      continue;
    }
    if (lines_read_ <= skip || trim(line_).empty()) {
      continue;
    }
    if (!inside_geo_table_ && begins_geo_table(line_)) {
      declared_ = {.kind = Declared::Kind::geo, .line = lines_read_};
      inside_geo_table_ = true;
      ahead_.clear();
      rows = bytes = 0;
      quoted = false;
      continue;
    }

    ahead_.emplace_back(lines_read_, line_);
    spare -= static_cast<std::int64_t>(line_.size() + kLineOverhead);
    if (inside_geo_table_ || !is_geo_metadata(line_) || spare < 0) {
      quoted = quoted != (std::ranges::count(line_, '"') % 2 == 1);
      rows += quoted && ahead_.size() < 2000 && bytes < (1U << 20) ? 0 : 1;
      bytes += line_.size();
    }
  }
}

void RowStream::take_declaration() {
  if (inside_geo_table_ || ahead_.size() < 2) {
    return;
  }
  const auto is_metadata = [](const auto& line) { return is_geo_metadata(line.second); };
  if (std::ranges::all_of(ahead_, is_metadata) &&
      (ahead_[0].second.starts_with("^DATABASE") || ahead_[0].second.starts_with("!Series_"))) {
    throw std::invalid_argument(source_ +
                                " has GEO's metadata, but no table. It is cut short, or "
                                "the numbers are in the series' supplementary files");
  }
  if (const auto gct = declares_gct(ahead_[0].second, ahead_[1].second)) {
    declared_ = *gct;
    ahead_.pop_front();
  } else if (declares_feature_counts(ahead_[0].second)) {
    declared_.kind = Declared::Kind::feature_counts;
  } else {
    return;
  }
  declared_.line = ahead_.front().first;
  ahead_.pop_front();
}

bool RowStream::next_line() {
  if (ahead_.empty()) {
    line_number_ = ++lines_read_;
    return lines_.next(line_);
  }
  line_number_ = ahead_.front().first;
  line_ = std::move(ahead_.front().second);
  ahead_.pop_front();
  return true;
}

bool RowStream::enter_geo_table() {
  while (!inside_geo_table_ && next_line()) {
    inside_geo_table_ = begins_geo_table(line_);
    declared_.line = line_number_;
  }
  return inside_geo_table_;
}

bool RowStream::read(Row& row) {
  while ((declared_.kind != Declared::Kind::geo || inside_geo_table_) && next_line()) {
    if (inside_geo_table_ && ends_geo_table(line_)) {
      inside_geo_table_ = false;
      break;
    }
    if (line_.starts_with("```")) {
      continue;
    }

    row.clear();
    row.line = line_number_;
    row.gap = last_filled_line_ == 0 ? 0 : row.line - last_filled_line_ - 1;
    row.comment = line_.starts_with("# ");
    row.annotation = false;
    std::int64_t bytes = std::ssize(line_);
    std::string_view text = std::string_view(line_).substr(row.comment ? 2 : 0);
    while (!row.split(text, separator_, limits_.columns) && !row.comment) {
      if (!next_line() || (bytes += std::ssize(line_) + 1) > limits_.line_bytes) {
        refuse(row.line, "a quote is opened and never closed");
      }
      text = line_;
    }

    if (std::ssize(row) > limits_.columns) {
      refuse(row.line, fmt::format("more columns than the limit of {}", limits_.columns));
    }
    if (row.filled_size() > 0) {
      last_filled_line_ = line_number_;
      return true;
    }
  }
  return false;
}

bool RowStream::next(Row& row) {
  if (peeked_.empty()) {
    return read(row);
  }
  row = std::move(peeked_.front());
  peeked_.pop_front();
  return true;
}

const Row* RowStream::peek(std::size_t ahead) {
  while (peeked_.size() <= ahead) {
    Row row;
    if (!read(row)) {
      return nullptr;
    }
    peeked_.push_back(std::move(row));
  }
  return &peeked_[ahead];
}

void RowStream::refuse(std::int64_t line, const std::string& problem) const {
  throw std::invalid_argument(fmt::format("{}, line {}: {}", source_, line, problem));
}

}  // namespace eagl::io
