#include "io/separator.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "io/cell.hpp"
#include "io/row.hpp"

namespace eagl::io {
namespace {

constexpr std::string_view kSeparators = "\t;,| ";
constexpr std::size_t kCellsWeighed = 200;

struct Evidence {
  std::size_t cells = 0;
  std::size_t numbers = 0;
  std::size_t number_bytes = 0;

  void add(const Row& row, std::size_t most) {
    for (std::size_t j = 0; j < std::min(row.size(), most); ++j) {
      ++cells;
      if (is_number(row[j])) {
        ++numbers;
        number_bytes += row[j].size();
      }
    }
  }

  // Blanks also occur within text, so they count only where most cells become numbers.
  bool convinces(char separator) const { return separator != ' ' || 2 * numbers > cells; }
};

// Of the separators that split most lines, the one that leaves most text as numbers.
char by_numbers(std::span<const std::string_view> lines) {
  char best = 0;
  std::size_t best_bytes = 0;
  Row row;
  for (const char separator : kSeparators) {
    Evidence evidence;
    std::size_t split_lines = 0;
    for (const std::string_view line : lines) {
      row.clear();
      row.split(line.substr(0, 20 * kCellsWeighed), separator, line.size());
      split_lines += row.size() > 1 ? 1 : 0;
      evidence.add(row, row.size());
    }

    const bool better = evidence.number_bytes > best_bytes && evidence.convinces(separator);
    if (2 * split_lines >= lines.size() && (best == 0 || better)) {
      best = separator;
      best_bytes = evidence.number_bytes;
    }
  }
  return best == 0 ? ',' : best;
}

// Consecutive rows of one width, which is more than one cell. They may differ by one from row to
// row, as a triangle's do.
struct Run {
  std::size_t rows = 0;
  std::size_t lines = 0;
  Evidence first;
  Evidence rest;  // of the next few rows

  bool beats(const Run& other) const {
    return rows > 1 &&
           std::pair(rest.numbers > 0, lines) > std::pair(other.rest.numbers > 0, other.lines);
  }
};

Run best_run_with(std::span<const std::string_view> lines, char separator) {
  constexpr std::size_t kRowsWeighed = 8;
  Run best;
  Run run;
  Row row;
  Row above;
  std::size_t row_lines = 0;
  for (const std::string_view line : lines) {
    const bool comment = line.starts_with("# ");
    ++row_lines;
    if (!row.split(line, separator, 1'000'000) && !comment) {
      continue;
    }
    if (!comment && row.filled_size() > 0) {
      if (std::max(row.size(), above.size()) > std::min(row.size(), above.size()) + 1 &&
          row.filled_size() != above.filled_size()) {
        run = {};
      }
      if (row.filled_size() > 1) {
        run.lines += row_lines;
        if (run.rows++ < kRowsWeighed || run.rest.numbers == 0) {
          (run.rows == 1 ? run.first : run.rest).add(row, kCellsWeighed);
        }
      }
      best = run.beats(best) ? run : best;
      std::swap(row, above);
    }
    row.clear();
    row_lines = 0;
  }
  return best;
}

}  // namespace

// The numbers in the lower half, below any titles, make the first choice. Lists within cells and
// long texts can mislead that, so it yields to a separator that gives more rows one width. Decimal
// commas also give rows one width, but never their header: the rival must split that too.
char detect_separator(std::span<const std::string_view> lines) {
  char best = by_numbers(lines.subspan(lines.size() / 2));
  Run best_run = best_run_with(lines, best);
  for (const char separator : kSeparators) {
    if (separator == best || best_run.lines == lines.size()) {
      continue;
    }
    const Run run = best_run_with(lines, separator);
    const bool headed =
        2 * run.first.numbers * run.rest.cells < run.rest.numbers * run.first.cells ||
        (separator == '\t' && run.rest.numbers > 0);
    const bool only_text =
        best_run.rest.numbers == 0 && (run.rest.numbers == 0 || best_run.rows == 0);
    const bool quoted_words = best_run.rows == 0 && lines.back().starts_with('"');
    if (run.beats(best_run) && (run.rest.convinces(separator) || quoted_words) &&
        (headed || only_text)) {
      best = separator;
      best_run = run;
    }
  }
  return best;
}

}  // namespace eagl::io
