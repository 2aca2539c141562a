// NIST's format: a banner, comments, the sizes, and then a line for each entry.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/formats/arrays.hpp"
#include "io/formats/gene_lists.hpp"
#include "io/formats/placement.hpp"

namespace eagl::io {
namespace {

class MarketReader {
 public:
  MarketReader(Bytes& bytes, Opening& opening) : bytes_(bytes), opening_(opening) {}

  Data read() {
    read_banner();
    read_sizes();
    array_.entries = mirror_ == 0 ? entries_ : 2 * entries_;
    Placement placement(std::move(array_), opening_);

    // A dense matrix goes down each column, from the diagonal if the rest is its mirror image.
    const auto top_of = [&](std::int64_t j) {
      return mirror_ == 0 ? 0 : j + (mirror_ < 0 ? 1 : 0);
    };
    std::int64_t row = top_of(0) - 1;
    std::int64_t column = 0;
    for (std::int64_t k = 0; k < entries_; ++k) {
      if (!next_words()) {
        opening_.refuse_broken("Matrix Market", "cut short",
                               fmt::format("{} of {} entries", k, entries_));
      }
      expect_words((sparse_ ? 2 : 0) + (pattern_ ? 0 : 1));
      if (sparse_) {
        row = place(words_[0], rows_);
        column = place(words_[1], columns_);
      } else if (++row == rows_) {
        row = top_of(++column);
      }
      add(placement, row, column, pattern_ ? 1 : value(words_.back()));
    }

    if (!line_ended_) {
      opening_.notes.emplace_back(
          "the last line does not end with a newline, so the file may be cut short within its last "
          "number");
    }
    if (next_words()) {
      refuse_line(fmt::format("more entries than the {} that the file declares", entries_));
    }
    return placement.finish();
  }

 private:
  bool next_line() {
    std::size_t end = text_.find('\n', position_);
    while (end == std::string::npos) {
      text_.erase(0, position_);
      position_ = 0;
      const std::size_t searched = text_.size();
      if (std::ssize(text_) > opening_.options.limits.line_bytes) {
        ++line_;
        refuse_line(
            fmt::format("longer than the limit of {} bytes", opening_.options.limits.line_bytes));
      }
      end = bytes_.append_to(text_) ? text_.find('\n', searched) : text_.size();
    }
    if (position_ == text_.size()) {
      return false;
    }

    ++line_;
    line_ended_ = end < text_.size();
    words_.clear();
    const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r'; };
    const char* const stop = text_.data() + end;
    for (const char* at = text_.data() + position_; at < stop && words_.size() < 6;) {
      const char* const start = std::find_if_not(at, stop, blank);
      at = std::find_if(start, stop, blank);
      if (at > start) {
        words_.emplace_back(start, at);
      }
    }
    position_ = end + (line_ended_ ? 1 : 0);
    return true;
  }

  // The next line that is not empty or a comment.
  bool next_words() {
    while (next_line()) {
      if (!words_.empty() && !words_[0].starts_with('%')) {
        return true;
      }
    }
    return false;
  }

  [[noreturn]] void refuse_line(const std::string& problem) const {
    throw std::invalid_argument(fmt::format("{}, line {}: {}", opening_.source, line_, problem));
  }

  void expect_words(std::size_t count) const {
    if (words_.size() != count) {
      refuse_line(fmt::format("this line of a Matrix Market file needs {} field{}{}", count,
                              count == 1 ? "" : "s",
                              line_ended_ ? "" : "; it is cut short, so copy the file again"));
    }
  }

  std::string choice(std::size_t word, const std::vector<std::string>& valid) const {
    std::string given = lower_case(words_[word]);
    if (std::ranges::count(valid, given) == 0) {
      refuse_line(fmt::format("the Matrix Market banner says {}, and eagl reads only {}",
                              quote(given), list_names(valid)));
    }
    return given;
  }

  void read_banner() {
    next_line();
    expect_words(5);
    choice(1, {"matrix"});
    sparse_ = choice(2, {"coordinate", "array"}) == "coordinate";
    pattern_ = choice(3, {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern";
    const std::string symmetry = choice(4, {"general", "symmetric", "skew-symmetric", "hermitian"});
    mirror_ = symmetry == "general" ? 0 : (symmetry == "skew-symmetric" ? -1 : 1);
    if (pattern_ && !sparse_) {
      refuse_line("a 'pattern' matrix must be in the 'coordinate' format");
    }
  }

  void read_sizes() {
    if (!next_words()) {
      opening_.refuse_broken("Matrix Market", "cut short", "no line of sizes");
    }
    expect_words(sparse_ ? 3 : 2);
    rows_ = whole(words_[0]);
    columns_ = whole(words_[1]);
    array_ = {.rows = rows_, .columns = columns_};
    add_gene_names(array_, opening_);
    check_shape(rows_, columns_, opening_);
    if (mirror_ != 0 && rows_ != columns_) {
      refuse_line("a symmetric matrix must be square");
    }
    const std::int64_t cells = mirror_ == 0 ? rows_ * columns_ : rows_ * (rows_ + mirror_) / 2;
    entries_ = sparse_ ? whole(words_[2]) : cells;
    opening_.check_promise("Matrix Market", bytes_, 2 * static_cast<double>(entries_));
  }

  std::int64_t whole(std::string_view word) const {
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc() || end != word.data() + word.size() || number < 0 || number > 1e15) {
      refuse_line(quote(word) + " is not a count");
    }
    return number;
  }

  std::int64_t place(std::string_view word, std::int64_t size) const {
    const std::int64_t number = whole(word);
    if (number < 1 || number > size) {
      refuse_line(
          fmt::format("the entry is outside the matrix: {} is not from 1 to {}", number, size));
    }
    return number - 1;
  }

  double value(std::string_view word) const {
    const std::optional<double> number = parse_number(word, {});
    if (!number && lower_case(word) != "nan" && word != "NA") {
      refuse_line(quote(word) + " is not a number");
    }
    return number.value_or(NAN);
  }

  void add(Placement& placement, std::int64_t row, std::int64_t column, double number) {
    placement.add(row, column, number);
    if (mirror_ == 0 || row == column) {
      return;
    }
    (row > column ? has_lower_ : has_upper_) = true;
    if (has_lower_ && has_upper_) {
      refuse_line(
          "a matrix that is declared symmetric must list only one triangle, but this file has "
          "entries in both; if it lists the whole matrix, write 'general' in its first line");
    }
    placement.add(column, row, mirror_ * number);
  }

  Bytes& bytes_;
  Opening& opening_;
  std::string text_;  // used up to position_
  std::size_t position_ = 0;
  std::int64_t line_ = 0;
  bool line_ended_ = true;
  std::vector<std::string_view> words_;

  Array array_;
  bool sparse_ = false;
  bool pattern_ = false;
  int mirror_ = 0;  // what an entry is multiplied by in the other triangle
  std::int64_t rows_ = 0;
  std::int64_t columns_ = 0;
  std::int64_t entries_ = 0;
  bool has_lower_ = false;
  bool has_upper_ = false;
};

}  // namespace

Data read_matrix_market(Bytes& bytes, Opening& opening) {
  return MarketReader(bytes, opening).read();
}

}  // namespace eagl::io
