#include "io/rows.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace eagl::io {

Rows::Rows(Bytes& bytes, const ReadOptions& options)
    : options_(options), stream_(bytes, options.format, options.limits), points_(stream_, options) {
  Format& format = options_.format;
  if (declared().kind != Declared::Kind::none) {
    format.header = format.header.value_or(true);
    format.row_names = format.row_names.value_or(true);
    format.skip = declared().kind == Declared::Kind::feature_counts ? format.skip : 0;
  }
  if (declared().kind != Declared::Kind::geo && declared().kind != Declared::Kind::gct) {
    end_.emplace(stream_, options_, points_);
  }

  const std::int64_t wanted = format.table.value_or(1);
  for (Row row; table_ < wanted;) {
    while (read(row)) {
    }
    if (!begin_next_table()) {
      break;
    }
  }
  if (table_ > 1 && end_) {
    format.skip.reset();  // this table's header is not what follows those lines
  }
  fill_head();
  // The rows of a paper's matrix have names such as "1. Mood", which look like quantities.
  if (options.square && std::ranges::any_of(head_, [](const Row& r) { return has_unit(r[0]); }) &&
      std::ranges::none_of(head_, [](const Row& r) { return is_number(r[0]); })) {
    format.row_names = format.row_names.value_or(true);
  }

  if (const bool footer = table_ > 1 && end_ && ended_ && !end_->found_table();
      footer || table_ < wanted) {
    const std::int64_t tables = table_ - (footer ? 1 : 0);
    throw std::invalid_argument(fmt::format("{} has {} {}, so there is no table {}", source(),
                                            tables, tables == 1 ? "table" : "tables", wanted));
  }
  if (head_.empty()) {
    check_declaration();
    const std::int64_t skip = options.format.skip.value_or(0);
    throw std::invalid_argument(
        skip > 0 ? fmt::format("{} is empty after the {} lines to skip", source(), skip)
                 : fmt::format("{} is empty; it should hold a table of numbers", source()));
  }
}

void Rows::fill_head() {
  std::size_t rows = 0;
  std::size_t bytes = 0;
  for (Row row; !head_is_full(rows, bytes) && read(row);) {
    rows += row.annotation ? 0 : 1;
    bytes += row.annotation ? 0 : row.bytes();
    body_line_ = row.annotation ? row.line + 1 : body_line_;
    head_.push_back(row);
  }
  body_line_ = end_ && end_->found_table() ? end_->first_line() : body_line_;
}

bool Rows::read(Row& row) {
  ended_ = ended_ || !stream_.next(row);
  if (ended_) {
    return false;
  }

  if (options_.square && row.drop_significance() && first_marked_line_ == 0) {
    first_marked_line_ = row.line;
  }
  const TableEnd::Verdict verdict = end_ ? end_->judge(row) : TableEnd::Verdict::inside;
  if (verdict == TableEnd::Verdict::doubtful && !options_.format.table && !finishing_) {
    refuse_doubt(row);
  }
  ended_ = verdict != TableEnd::Verdict::inside;
  if (ended_) {
    stream_.put_back(row);
    return false;
  }

  row.annotation = rows_read_ > 0 && rows_read_ <= declared().annotation_rows && !row.comment;
  rows_read_ += row.comment ? 0 : 1;
  last_line_ = row.line;
  return true;
}

bool Rows::next(Row& row) {
  if (head_.empty()) {
    if (read(row)) {
      return true;
    }
    check_declaration();
    return false;
  }
  row = std::move(head_.front());
  head_.pop_front();
  return true;
}

bool Rows::begin_next_table() {
  if (end_ ? stream_.peek(0) == nullptr
           : stream_.inside_geo_table() || !stream_.enter_geo_table()) {
    return false;
  }
  if (end_) {
    end_.emplace(stream_, options_, points_);
  }
  ended_ = false;
  rows_read_ = 0;
  ++table_;
  return true;
}

// A format that says where it ends shows when a download stopped early.
void Rows::check_declaration() const {
  const std::string as_it_is =
      advice(options_.spelling, {{"skip", std::to_string(declared().line)}},
             "if it was shortened on purpose");
  if (stream_.inside_geo_table()) {
    refuse(declared().line,
           "the table that begins here has no end marker, so the file is cut "
           "short. Copy it again" +
               as_it_is);
  }
  const std::int64_t rows = std::max<std::int64_t>(rows_read_ - 1 - declared().annotation_rows, 0);
  if (rows < declared().rows) {
    refuse(declared().line,
           fmt::format("{} rows are declared and {} follow, so the file is cut short. Copy it "
                       "again, or correct the number{}",
                       declared().rows, rows, declared().annotation_rows > 0 ? "" : as_it_is));
  }
}

// The counts alone say which columns are annotations. With only a description, little is at stake.
void Rows::check_declared_width(std::size_t width, std::int64_t line) const {
  const Declared& gct = declared();
  const std::int64_t expected = 1 + gct.annotation_columns + gct.columns;
  if (gct.annotation_columns > 1 && width != expected) {
    refuse(line, fmt::format("{} columns, but line {} declares {}: a name, {} annotations and {} "
                             "samples. Correct those numbers",
                             width, gct.line, expected, gct.annotation_columns, gct.columns));
  }
}

void Rows::finish(std::vector<std::string>& notes, std::vector<std::string>& warnings) {
  const std::int64_t chosen = table_;
  if (declared().kind == Declared::Kind::geo) {
    notes.push_back(fmt::format("read the GEO table that begins on line {}, without the metadata",
                                declared().line));
  }

  if (first_marked_line_ > 0) {
    notes.push_back(fmt::format("ignored marks of significance, from line {}", first_marked_line_));
  }

  finishing_ = true;
  std::int64_t tables = chosen;
  std::string start;
  std::int64_t first_line = 0;
  while (begin_next_table()) {
    for (Row row; read(row);) {
      if (first_line == 0) {
        first_line = row.line;
        start = row.opening();
      }
    }
    tables = !end_ || end_->found_table() ? table_ : tables;
  }

  if (first_line > 0 && end_) {
    notes.push_back(
        first_line == last_line_
            ? fmt::format("left out line {}, below the table: {}", first_line, quote(start))
            : fmt::format("left out lines {} to {}, below the table, from {}", first_line,
                          last_line_, quote(start)));
  }
  if (tables > 1) {
    const Mention next{"table", std::to_string(chosen + 1)};
    const std::string how =
        advice(options_.spelling, {next},
               fmt::format("for the next table, which starts on line {}", first_line));
    (options_.format.table ? notes : warnings)
        .push_back(
            fmt::format("read table {} of {}{}", chosen, tables, chosen < tables ? how : ""));
  }
  if (const std::int64_t line = stream_.lines().first_legacy_line(); line > 0) {
    notes.push_back(fmt::format(
        "line {} is not UTF-8, and was read as Windows-1252{}", line,
        options_.spelling ? " (" + options_.spelling({"encoding"}) + " sets another encoding)"
                          : ""));
  }
}

void Rows::refuse_doubt(const Row& row) const {
  refuse(row.line,
         fmt::format("{} does not look like the rows above it: it may be an error, or text that "
                     "follows the table. Correct or delete the line{}",
                     quote(row.opening()),
                     advice(options_.spelling, {{"table", "1"}}, "to read only the rows above")));
}

void Rows::check_width(const Row& row, std::size_t width, bool first) const {
  if (row.fits(width)) {
    return;
  }
  const bool cut_short = row.line == stream_.lines().unended_line() && row.size() < width;
  refuse(
      row.line,
      fmt::format(
          "{} {} where the table has {} columns. {}{}", row.size(),
          row.size() == 1 ? "cell" : "cells", width,
          cut_short ? "The file seems cut short: copy it again, or delete the line"
                    : fmt::format("Every row needs a cell for each column, and quotes around "
                                  "text that holds the separator ({})",
                                  separator() == '\t' ? "tab" : quote(std::string(1, separator()))),
          first ? advice(options_.spelling, {{"separator"}, {"skip"}},
                         "if the separator or the table's first line was detected wrongly")
                : ""));
}

Notation detect_notation(Rows& rows) {
  if (const char decimal = rows.options().format.decimal; decimal != 0) {
    return {decimal, true};
  }

  std::int64_t points = 0;  // cells that are numbers only with a decimal point
  std::int64_t commas = 0;
  bool grouped = false;
  std::pair<std::int64_t, std::string_view> doubtful;
  for (const Row& row : rows.head()) {
    for (std::size_t j = 0; j < row.size() && !row.annotation; ++j) {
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
    rows.refuse(doubtful.first, fmt::format("{} is ambiguous: its point or comma could be a "
                                            "decimal mark or a thousands separator{}",
                                            quote(doubtful.second),
                                            advice(rows.options().spelling,
                                                   {{"decimal", "point"}, {"decimal", "comma"}})));
  }
  const bool comma = commas > points;
  return {comma ? ',' : '.', grouped || (!comma && points > 0 && rows.separator() == ',')};
}

}  // namespace eagl::io
