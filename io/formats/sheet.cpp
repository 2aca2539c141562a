#include "io/formats/sheet.hpp"

#ifdef EAGL_HAS_EXPAT

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "io/formats/text_cells.hpp"

namespace eagl::io {
namespace {

// Far past Excel's limits of a million rows and 32,767 characters.
constexpr std::int64_t kLastSheetRow = 1 << 24;
constexpr std::size_t kLongestCell = 1 << 20;

// "_x000D_" stands for a character that XML cannot hold, and "_x005F_" for the underscore of one.
std::string without_escapes(std::string text) {
  if (text.find("_x00") == std::string::npos) {
    return text;
  }
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    unsigned code = 0;
    const bool escape = rest.size() >= 7 && rest.starts_with("_x00") && rest[6] == '_' &&
                        std::from_chars(&rest[4], &rest[6], code, 16).ptr == &rest[6] && code < 128;
    plain += escape ? static_cast<char>(code) : rest[0];
    rest.remove_prefix(escape ? 7 : 1);
  }
  return plain;
}

std::string column_letters(std::int64_t column) {
  return (column < 26 ? "" : column_letters(column / 26 - 1)) +
         static_cast<char>('A' + column % 26);
}

class SheetReader : public XmlHandler {
 public:
  SheetReader(const TotalsRows& totals, const Book& book, const Opening& opening)
      : declared_totals_(totals), book_(book), opening_(opening), watch_(opening) {}

  void open(const Element& element) override {
    inline_.open(element.name);
    if (element.name == "sheetData") {
      in_data_ = true;
    } else if (element.name == "c" && in_row_) {
      open_cell(element);
    } else if (element.name == "row" && in_data_) {
      open_row(element);
    } else if (element.name == "col" && is_true(element["hidden"])) {
      first_hidden_ = std::min(first_hidden_, count_in(element["min"]) - 1);
    } else if (element.name == "mergeCell") {
      if (const std::optional<CellRange> range = range_in(element["ref"])) {
        merges_.push_back(*range);
      }
    }
  }

  void close(std::string_view name, std::string_view text) override {
    if (!in_row_) {
      in_data_ = in_data_ && name != "sheetData";
    } else if (name == "v") {
      value_ = text;
    } else if (name == "c") {
      close_cell();
    } else if (name == "f") {
      formula_ = true;
    } else if (name == "row") {
      close_row();
    } else {
      inline_.close(name, text);
    }
  }

  Sheet finish() {
    // XlsxWriter stores 0 for every formula.
    if (book_.uncalculated && !calculated_ && sheet_.no_value.empty()) {
      sheet_.no_value = first_zero_;
    }
    sheet_.has_hidden = sheet_.has_hidden || first_hidden_ <= sheet_.last_column;
    const auto width = static_cast<double>(sheet_.last_column - sheet_.first_column);
    opening_.check_expansion("workbook", width * sheet_.rows.size(), book_.packed_size);
    if (!merges_.empty()) {
      fill_merged_cells(sheet_, std::move(merges_), book_, opening_);
    }
    return std::move(sheet_);
  }

 private:
  std::string place() const {
    return fmt::format("{}{}", column_letters(std::max<std::int64_t>(column_, 0)), row_.number);
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    opening_.refuse_broken("workbook", "damaged", fmt::format("near {}: {}", place(), problem));
  }

  void open_row(const Element& element) {
    const std::int64_t number = element["r"].empty() ? row_.number + 1 : count_in(element["r"]);
    if (in_row_ || number <= row_.number || number > kLastSheetRow) {
      refuse("a row is out of order");
    }
    row_ = {.number = number, .first = -1};
    column_ = -1;
    in_row_ = true;
    in_cell_ = totals_ = false;
    hidden_ = is_true(element["hidden"]);
  }

  void close_row() {
    in_row_ = false;
    if (row_.first >= 0) {
      row_.end = sheet_.text.size();
      sheet_.rows.push_back(row_);
      sheet_.first_column = std::min(sheet_.first_column, row_.first);
      sheet_.last_column = std::max(sheet_.last_column, row_.last);
      sheet_.has_hidden = sheet_.has_hidden || hidden_;
    }
  }

  void open_cell(const Element& element) {
    const std::int64_t named = column_in(element["r"]);
    const std::int64_t column = named < 0 ? column_ + 1 : named;
    if (column <= column_ || column >= opening_.options.limits.columns) {
      refuse("a cell is out of order");
    }
    column_ = column;
    type_ = element["t"];
    style_ = element["s"].empty() ? 0 : count_in(element["s"]);
    value_.clear();
    inline_.take();
    formula_ = false;
    in_cell_ = true;
  }

  void close_cell() {
    if (!std::exchange(in_cell_, false)) {
      refuse("a cell is inside another");
    }
    if (is_declared_total()) {
      return;
    }
    if (formula_ && !totals_) {
      weigh_formula();
    }
    if (type_ == "inlineStr" || type_ == "str") {
      add_text(inline_.take() + without_escapes(value_));
    } else if (trim(value_).empty()) {
      return;
    } else if (type_ == "s") {
      add_text(shared_string());
    } else if (type_ == "b") {
      add_text(is_true(value_) ? "TRUE" : "FALSE");
    } else if (type_ == "e" || type_ == "d") {
      add_text(value_);
    } else {
      add_number();
    }
  }

  bool is_declared_total() const {
    const auto [first, last] = declared_totals_.equal_range(row_.number);
    return std::any_of(first, last, [&](const auto& table) {
      return column_ >= table.second.left && column_ <= table.second.right;
    });
  }

  void weigh_formula() {
    if (value_.empty() && type_ != "str" && sheet_.no_value.empty()) {
      sheet_.no_value = place();
      sheet_.has_numbers = true;
    }
    if (value_ == "0" && first_zero_.empty()) {
      first_zero_ = place();
    }
    calculated_ = calculated_ || value_ != "0";
  }

  std::string_view shared_string() const {
    const std::int64_t index = count_in(trim(value_));
    if (index < 0 || index >= std::ssize(book_.string_ends)) {
      refuse("its text is not in the workbook");
    }
    const std::size_t start = index == 0 ? 0 : book_.string_ends[index - 1];
    return std::string_view(book_.strings).substr(start, book_.string_ends[index] - start);
  }

  void start_cell() {
    if (row_.first < 0) {
      row_.first = row_.last = column_;
    }
    sheet_.text.append(column_ - std::exchange(row_.last, column_), '\t');
    opening_.check_expansion("workbook", static_cast<double>(sheet_.text.size()),
                             book_.packed_size);
    watch_.grown_to(sheet_.text.size() + sizeof(Sheet::Line) * sheet_.rows.size());
  }

  void add_text(std::string_view cell) {
    cell = trim(cell);
    if (cell.empty()) {
      return;
    }
    if (row_.first < 0) {
      const std::string label = lower_case(cell);
      totals_ = label == "total" || label == "grand total";
    }
    start_cell();
    append_text_cell(sheet_.text, cell, false);

    cell = opening_.options.square ? without_significance(cell) : cell;
    const bool with_point = parse_number(cell, {'.', true}).has_value();
    const bool with_comma = parse_number(cell, {',', true}).has_value();
    sheet_.has_numbers = sheet_.has_numbers || with_point || with_comma;
    if (with_point != with_comma) {
      ++(with_point ? sheet_.points : sheet_.commas);
    } else if (with_point && sheet_.doubtful.empty() && cell.find(',') != std::string_view::npos) {
      sheet_.doubtful = fmt::format("{} in the cell {}", quote(cell), place());
    }
  }

  void add_number() {
    const std::optional<double> number = parse_number(trim(value_), {});
    if (!number) {
      add_text(value_);
      return;
    }
    start_cell();
    const bool styled = style_ >= 0 && style_ < std::ssize(book_.clocks);
    const std::string date = date_text(*number, styled ? book_.clocks[style_] : Clock::none);
    if (!date.empty()) {
      sheet_.text += date;
      return;
    }
    const auto start = std::ssize(sheet_.text);
    append_number_cell(sheet_.text, *number);
    std::replace(sheet_.text.begin() + start, sheet_.text.end(), '.', Sheet::kMark);
    sheet_.has_numbers = true;
  }

  const TotalsRows& declared_totals_;
  const Book& book_;
  const Opening& opening_;
  MemoryWatch watch_;
  Sheet sheet_;
  std::vector<CellRange> merges_;
  bool in_data_ = false;
  std::int64_t first_hidden_ = INT64_MAX;  // column
  bool calculated_ = false;                // some formula's value is not 0
  std::string first_zero_;

  Sheet::Line row_;
  bool in_row_ = false;
  bool hidden_ = false;
  bool totals_ = false;  // the text reader skips such a row, so its formulas need no values

  bool in_cell_ = false;
  std::int64_t column_ = -1;
  std::string type_;
  std::int64_t style_ = 0;
  std::string value_;
  RichText inline_;
  bool formula_ = false;
};

}  // namespace

Sheet read_sheet(const Zip& zip, const std::string& part, const TotalsRows& totals,
                 const Book& book, const Opening& opening) {
  SheetReader reader(totals, book, opening);
  parse_xml(zip, part, reader, opening);
  return reader.finish();
}

char settle(Sheet& sheet, const std::string& name, Opening& opening) {
  if (!sheet.no_value.empty()) {
    opening.refuse(
        fmt::format("the cell {} of the sheet {} has a formula with no stored value; open the "
                    "workbook in Excel "
                    "or LibreOffice, recalculate it and save it",
                    sheet.no_value, quote(name)));
  }
  if (sheet.has_hidden) {
    opening.notes.emplace_back("the sheet's hidden rows and columns were read like the others");
  }

  char decimal = opening.options.format.decimal;
  if (decimal == 0 && sheet.points + sheet.commas == 0 && !sheet.doubtful.empty()) {
    opening.refuse(fmt::format(
        "the text {} is ambiguous: its point or comma could be a decimal mark or a thousands "
        "separator{}",
        sheet.doubtful,
        advice(opening.options.spelling, {{"decimal", "point"}, {"decimal", "comma"}})));
  }
  decimal = decimal != 0 ? decimal : (sheet.commas > sheet.points ? ',' : '.');
  std::ranges::replace(sheet.text, Sheet::kMark, decimal);
  return decimal;
}

std::size_t Sheet::pull(char* out, std::size_t size) {
  for (; pending.size() < size && next_row < rows.size(); ++next_row) {
    const Line& row = rows[next_row];
    const Line above = next_row == 0 ? Line{} : rows[next_row - 1];
    pending.append(row.number - above.number - 1, '\n');
    pending.append(row.first - first_column, '\t');
    pending.append(text, above.end, row.end - above.end);
    pending.append(last_column - row.last, '\t');
    pending += '\n';
  }
  const std::size_t count = pending.copy(out, size);
  pending.erase(0, count);
  return count;
}

void RichText::close(std::string_view name, std::string_view text) {
  if (name == "t" && !phonetic_ && text_.size() < kLongestCell) {
    text_ += text;
  }
  phonetic_ = phonetic_ && name != "rPh";
}

std::string RichText::take() {
  return without_escapes(std::exchange(text_, {}));
}

// A buffer that doubles needs twice its size again while it moves.
void MemoryWatch::grown_to(std::size_t bytes) {
  if (bytes > checked_ + checked_ / 4) {
    checked_ = bytes;
    opening_.check_memory(2.5 * static_cast<double>(bytes));
  }
}

bool is_true(std::string_view attribute) {
  return attribute == "1" || attribute == "true";
}

std::int64_t count_in(std::string_view attribute) {
  std::int32_t count = -1;
  const char* end = attribute.data() + attribute.size();
  return std::from_chars(attribute.data(), end, count).ptr == end && count >= 0 ? count : -1;
}

}  // namespace eagl::io

#endif
