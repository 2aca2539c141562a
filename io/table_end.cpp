#include "io/table_end.hpp"

#include <algorithm>
#include <unordered_set>

#include "io/asides.hpp"

namespace eagl::io {
namespace {

constexpr std::size_t kCellsJudged = 1000;
constexpr std::int64_t kRowsLearnt = 10;
constexpr std::size_t kMostHeaderRows = 3;

std::size_t cells_judged(const Row& row) {
  return std::min(row.size(), kCellsJudged);
}

std::vector<std::size_t> columns_with_numbers(const Row& row) {
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < cells_judged(row); ++j) {
    if (is_number(row[j])) {
      columns.push_back(j);
    }
  }
  return columns;
}

// Whether `header` has a word of its own above most of the row's numbers.
bool heads(const Row& header, const Row& row) {
  if (header.size() != row.size() && header.size() + 1 != row.size()) {
    return false;
  }
  const std::size_t shift = row.size() - header.size();
  std::size_t numbers = 0;
  std::unordered_set<std::string_view> words;
  for (const std::size_t j : columns_with_numbers(row)) {
    if (j >= shift && (j > 0 || !header[0].empty())) {
      ++numbers;
      if (!is_number(header[j - shift]) && !is_missing(header[j - shift])) {
        words.insert(header[j - shift]);
      }
    }
  }
  return 2 * words.size() > numbers && header.size() > 1;
}

bool same_cells(const Row& a, const Row& b) {
  for (std::size_t j = 0; j < std::max(cells_judged(a), cells_judged(b)); ++j) {
    if (a[j] != b[j]) {
      return false;
    }
  }
  return true;
}

// Such as "Source: the bank" or "Copyright 2020 Nobody", but not a row's name.
bool is_remark(std::string_view cell) {
  return !is_date(cell) && (std::ranges::count(cell, ' ') >= 2 || cell.ends_with(':') ||
                            cell.find(": ") != std::string_view::npos || cell.starts_with('!') ||
                            cell.starts_with('*') || cell.starts_with("©"));
}

// A row and those after it, as far as the head of a table reaches. Comments are passed over.
class Lookahead {
 public:
  Lookahead(RowStream& stream, const Row& first) : stream_(stream), first_(first) {}

  const Row* next() {
    while (!head_is_full(taken_, bytes_)) {
      const Row* row = taken_ == 0 ? &first_ : stream_.peek(taken_ - 1);
      if (row == nullptr) {
        return nullptr;
      }
      ++taken_;
      bytes_ += row->bytes();
      if (!row->comment) {
        return row;
      }
    }
    return nullptr;
  }

  bool reached_end() const { return !head_is_full(taken_, bytes_); }

 private:
  RowStream& stream_;
  const Row& first_;
  std::size_t taken_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

bool TableEnd::found_table() const {
  return block_.header.size() > 0 || (block_.steady && block_.numbers > 1);
}

TableEnd::Counts TableEnd::count(const Row& row) const {
  Counts counts;
  for (std::size_t j = 0; j < cells_judged(row); ++j) {
    const std::string_view cell = row[j];
    if (points_.is_value(cell)) {
      ++counts.numbers;
    } else if (j < block_.numeric.size() && block_.numeric[j] > 0 && !cell.empty()) {
      const bool missing = is_missing(cell) || std::ranges::count(options_.missing, cell) > 0;
      ++(missing ? counts.missing : counts.words);
    }
  }
  return counts;
}

void TableEnd::learn(const Row& row) {
  const std::size_t step = std::max(row.size(), block_.width) - std::min(row.size(), block_.width);
  block_.steady = block_.steady || (block_.rows > 0 && step <= (options_.square ? 1 : 0));
  block_.usual_gap = block_.rows < 2 ? row.gap : std::min(block_.usual_gap, row.gap);
  block_.width = row.size();
  if (++block_.rows > kRowsLearnt) {
    return;
  }

  std::vector<int>& numeric = block_.numeric;
  numeric.resize(std::max(numeric.size(), cells_judged(row)));
  std::size_t numbers = 0;
  for (std::size_t j = 0; j < cells_judged(row); ++j) {
    const bool number = points_.is_value(row[j]);
    numbers += number ? 1 : 0;
    numeric[j] += number ? 1 : (is_missing(row[j]) ? 0 : -1);
  }
  block_.numbers = std::max(block_.numbers, numbers);
  block_.probe = std::ranges::max_element(numeric) - numeric.begin();
}

void TableEnd::wait_for_numbers(const Row& row) {
  const auto names = [&](const Row& above) { return heads(above, row); };
  const auto header = std::ranges::find_if(above_, names);
  if (count(row).numbers == 0) {
    above_.erase(above_.begin(), above_.begin() + (above_.size() < kMostHeaderRows ? 0 : 1));
    above_.push_back(row);
    return;
  }

  block_.first_line = row.line;
  block_.header = header == above_.end() ? Row() : *header;
  above_.clear();
  learn(row);
}

// A row that belongs to the table by its name, whatever it holds.
bool TableEnd::is_expected(const Row& row) const {
  const std::string name(row[0]);
  if (options_.square) {
    return row.filled_size() == 1 && block_.header.has(name);
  }
  return names_total(name) ||
         (options_.transpose && (std::ranges::count(options_.text, name) > 0 ||
                                 std::ranges::count(options_.ignore, name) > 0));
}

// Whether a last row without numbers may be the start of an observation.
bool TableEnd::is_cut_short(const Row& row) const {
  return is_date(row[0]) ||
         (row.line == stream_.lines().unended_line() && !is_remark(row[0]) &&
          block_.numeric[0] <= 0 && (stream_.separator() != ' ' || row.size() < 3));
}

// Whether all that is left is notes typed below a spreadsheet's table: rows that are mostly empty,
// without a number, and with a phrase somewhere below the table's numbers.
bool TableEnd::begins_scattered_notes(const Row& row) {
  if (row.line < searched_line_) {
    return false;
  }
  Lookahead below(stream_, row);
  bool has_phrase = false;
  while (const Row* next = below.next()) {
    searched_line_ = next->line;
    std::size_t filled = 0;
    for (std::size_t j = 0; j < cells_judged(*next); ++j) {
      const std::string_view cell = (*next)[j];
      filled += cell.empty() ? 0 : 1;
      has_phrase = has_phrase || (j < block_.numeric.size() && block_.numeric[j] > 0 &&
                                  cell.find(' ') != std::string_view::npos);
    }
    if (count(*next).numbers > 0 || 3 * filled > block_.width || is_date((*next)[0])) {
      return false;
    }
  }
  return has_phrase && below.reached_end();
}

// Whether the block was the details of an export, such as "Gain,3", and no table: a lone row, or a
// little that fills at most half the numeric columns of a table below.
bool TableEnd::was_preamble(const Row& row) {
  const bool headed = block_.header.size() > 0;
  if (!block_.steady && !headed) {
    return true;
  }
  if (head_is_full(block_.rows, 0) ||
      (headed && block_.rows >= kRowsLearnt && block_.numbers > 1)) {
    return false;
  }

  Lookahead below(stream_, row);
  std::int64_t steady = 0;
  std::size_t width = 0;
  while (const Row* next = below.next()) {
    const std::vector<std::size_t> columns = columns_with_numbers(*next);
    steady = !columns.empty() && next->size() == width ? steady + 1 : 0;
    width = columns.empty() ? 0 : next->size();
    const auto shared = std::ranges::count_if(
        columns, [&](std::size_t j) { return j < block_.numeric.size() && block_.numeric[j] > 0; });
    if (steady > 0 && 2 * shared <= std::ssize(columns) && (columns.size() > 1 || !headed)) {
      return true;
    }
    if (steady >= kRowsLearnt && columns.size() > 1) {
      break;
    }
  }
  return false;
}

// What comes first below a row that breaks the table: a header, more of its rows, or neither.
TableEnd::Verdict TableEnd::look_ahead(const Row& row, bool set_off) {
  const bool fits = row.fits(block_.width);
  const bool repeats_header = same_cells(row, block_.header);
  Lookahead below(stream_, row);
  std::vector<const Row*> above;
  while (const Row* next = below.next()) {
    const auto header =
        std::ranges::find_if(above, [&](const Row* text) { return heads(*text, *next); });
    if (header != above.end()) {
      const bool sudden = *header == &row && fits && !set_off && !repeats_header;
      return sudden ? Verdict::doubtful : Verdict::past;
    }

    const Counts counts = count(*next);
    if (next != &row && counts.numbers > counts.words && next->fits(block_.width)) {
      settled_line_ = next->line;
      return fits ? Verdict::inside : Verdict::doubtful;
    }
    above.erase(above.begin(), above.begin() + (above.size() < kMostHeaderRows ? 0 : 1));
    above.push_back(next);
  }

  if (fits && !below.reached_end()) {
    settled_line_ = above.back()->line;
    return Verdict::inside;
  }
  if (fits) {
    return set_off || repeats_header || is_remark(row[0]) ? Verdict::past : Verdict::inside;
  }
  const Counts counts = count(row);
  if (counts.numbers > counts.words && !is_remark(row.opening())) {
    return Verdict::doubtful;
  }
  return !set_off && is_cut_short(row) ? Verdict::inside : Verdict::past;
}

// The quick test that nearly every row passes. A header has no gaps, but for its corner.
bool TableEnd::is_plainly_data(const Row& row) const {
  const std::string_view cell = row[block_.probe];
  if (is_number(cell)) {
    return true;
  }
  if (!is_missing(cell) || (block_.probe == 0 && cell.empty())) {
    return false;
  }
  for (std::size_t j = 0; j < cells_judged(row); ++j) {
    if (is_number(row[j])) {
      return true;
    }
  }
  return false;
}

TableEnd::Verdict TableEnd::judge(const Row& row) {
  if (row.comment) {
    return Verdict::inside;
  }
  if (block_.rows == 0) {
    wait_for_numbers(row);
    return Verdict::inside;
  }

  const bool set_off = row.gap > block_.usual_gap;
  if (block_.rows >= kRowsLearnt && !set_off && row.size() == block_.width &&
      is_plainly_data(row)) {
    ++block_.rows;
    return Verdict::inside;
  }

  const Counts counts = count(row);
  const bool fits = row.fits(block_.width);
  const bool numeric = counts.numbers > 0 && counts.numbers >= counts.words;
  if (numeric && (fits || !set_off) && !same_cells(row, block_.header)) {
    learn(row);
    return Verdict::inside;
  }

  if (fits && !is_expected(row) && block_.steady && begins_scattered_notes(row)) {
    return Verdict::past;
  }

  const bool may_be_header = counts.words > 1 && counts.numbers == 0;
  const bool plain = !set_off && !may_be_header && !(counts.numbers == 0 && is_remark(row[0])) &&
                     !same_cells(row, block_.header);
  if (is_expected(row) || (counts.words == 0 && counts.missing > 0 && (fits || !set_off)) ||
      (fits && (plain || row.line < settled_line_))) {
    return Verdict::inside;
  }

  const Verdict verdict = look_ahead(row, set_off);
  if (verdict != Verdict::inside && was_preamble(row)) {
    block_ = {};
    wait_for_numbers(row);
    return Verdict::inside;
  }
  return verdict;
}

}  // namespace eagl::io
