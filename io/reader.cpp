#include "io/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/parallel.hpp"
#include "core/sample/columns/answers.hpp"
#include "core/sample/columns/names.hpp"
#include "core/sample/roles.hpp"
#include "host/host.hpp"
#include "io/asides.hpp"
#include "io/column_choice.hpp"
#include "io/formats/open_file.hpp"
#include "io/grid.hpp"
#include "io/labels.hpp"
#include "io/tally.hpp"
#include "io/triangle.hpp"

namespace eagl::io {
namespace {

class DataReader {
 public:
  explicit DataReader(Rows& rows)
      : rows_(rows),
        options_(rows.options()),
        notation_(detect_notation(rows)),
        header_(take_header(rows, notation_, data_.notes)),
        asides_(rows, header_),
        types_(find_types(rows, header_, notation_)),
        tallies_(header_.names.size()) {
    data_.source = rows_.source();
    data_.notation = notation_;
  }

  Data read() {
    if (rows_.head().empty() || tallies_.empty()) {
      refuse_no_rows();
    }
    rows_.check_declared_width(tallies_.size(), header_.line);
    assign_columns();
    top_line_ = rows_.head().front().line;

    Grid grid(tallies_.size(), options_.transpose);
    read_rows(grid);
    asides_.add_notes(data_.notes);
    rows_.finish(data_.notes, data_.warnings);
    choice_->require_all(options_.transpose ? labels_ : header_.names);

    const std::vector<std::size_t> columns = sort_columns(grid);
    data_.values = grid.take(columns);
    name_sides(columns);
    if (options_.transpose || options_.square) {
      note_others();
    }
    return std::move(data_);
  }

 private:
  // Where there are more tables, that is the better advice.
  [[noreturn]] void refuse_table(const std::string& lack, const std::string& otherwise) const {
    throw std::invalid_argument(
        fmt::format("{} has {}{}", data_.source, lack,
                    data_.warnings.empty() ? otherwise : "; " + data_.warnings[0]));
  }

  [[noreturn]] void refuse_no_rows() {
    for (Row row; rows_.next(row);) {
    }
    rows_.finish(data_.notes, data_.warnings);
    refuse_table("no rows of data below its header",
                 rows_.declared().kind == Declared::Kind::geo
                     ? "; GEO keeps the counts of sequencing in a series' supplementary files"
                     : "");
  }

  std::string name_of(std::size_t column) const {
    const std::string& name = header_.names[column];
    return name.empty() ? fmt::format("V{}", column + 1) : name;
  }

  void assign_columns() {
    std::vector<std::string> names(tallies_.size());
    for (std::size_t j = 0; j < names.size(); ++j) {
      names[j] = name_of(j);
    }
    choice_.emplace(options_, names, data_);

    using enum ColumnType;
    for (std::size_t j = 0; j < names.size(); ++j) {
      const auto [claimed, cells] = choice_->claim_column(j, names[j]);
      const bool first = !label_column_ && types_[j] != number && types_[j] != annotation &&
                         (cells == nullptr || types_[j] == date);
      label_column_ = first ? j : label_column_;

      Tally& tally = tallies_[j];
      tally.parsed = !claimed && types_[j] == number;
      tally.aside = claimed || (first && (options_.transpose || options_.square));
      tally.text = cells;
      if (cells == nullptr && types_[j] == identifier && !options_.transpose &&
          (first || names_rows(names[j]))) {
        tally.text = &identifiers_[j];
      }
    }
  }

  // Whether the options name this variable of a transposed file, and so take it out of the numbers.
  bool claim_row(const Row& row, const std::string& label) {
    const auto [claimed, text] =
        options_.transpose && !row.comment ? choice_->claim_row(label) : ColumnChoice::Claim();
    if (!claimed) {
      return false;
    }
    for (std::size_t j = 0; text != nullptr && j < tallies_.size(); ++j) {
      text->push_back(is_missing_label(row[j]) ? "" : to_label(row[j]));
    }
    text_rows_.push_back(text);
    return true;
  }

  std::string label_of(const Row& row) const {
    return label_column_ ? to_label(row[*label_column_]) : "";
  }

  Place place_of(std::size_t column) const {
    return {.source = data_.source, .column = column, .name = name_of(column)};
  }

  // Sets the values to the row's numbers, and to NaN where a cell needs a closer look.
  void parse_numbers(const Row& row) {
    constexpr std::size_t kShare = 256;
    const std::size_t width = tallies_.size();
    for_each_index((width + kShare - 1) / kShare, width >= 4 * kShare, [&](std::size_t share) {
      for (std::size_t j = share * kShare; j < std::min(width, (share + 1) * kShare); ++j) {
        const double value =
            tallies_[j].parsed ? parse_number(row[j], notation_).value_or(NAN) : NAN;
        values_[j] = std::isinf(value) && !options_.allow_infinite ? NAN : value;
      }
    });
  }

  void account_for_cell(const Row& row, std::size_t column) {
    if (!std::isnan(values_[column])) {
      ++tallies_[column].numbers;
      return;
    }
    const std::string_view cell = row[column];
    Tally& tally = tallies_[column];
    if (is_item(options_.missing, cell)) {
      return;
    }
    const bool missing = is_missing(cell);
    if (!missing && is_number(cell)) {
      refuse_number(place_of(column), row.line, cell, notation_, options_);
    }
    if (!missing) {
      tally.add_word(cell, row.line, label_column_ ? row[*label_column_] : "");
    }
    if (!options_.transpose && !options_.square &&
        (!missing || may_be_answer(cell, options_.levels))) {
      tally.kept = tally.kept ? std::move(tally.kept) : std::make_unique<KeptWords>();
      tally.kept->add(count_ - 1, cell, missing);
    }
  }

  void add_row(const Row& row, std::string label, Grid& grid) {
    rows_.check_width(row, tallies_.size(), count_ == 0);
    check_size(row);
    parse_numbers(row);
    for (std::size_t j = 0; j < tallies_.size(); ++j) {
      if (tallies_[j].parsed) {
        account_for_cell(row, j);
      } else if (tallies_[j].text != nullptr) {
        tallies_[j].text->push_back(is_missing_label(row[j]) ? "" : to_label(row[j]));
      }
    }
    grid.add(values_);
    if (label_column_) {
      labels_.push_back(std::move(label));
    }
  }

  void read_rows(Grid& grid) {
    const auto add_held = [&](bool at_bottom) {
      for (const Row& held : asides_.release(at_bottom)) {
        add_row(held, label_of(held), grid);
      }
    };
    values_.assign(tallies_.size(), NAN);
    for (Row row; rows_.next(row);) {
      std::string label = label_of(row);
      if (!claim_row(row, label) && !asides_.take(row, label) && !asides_.hold(row, label)) {
        add_held(false);
        add_row(row, std::move(label), grid);
      }
    }
    add_held(count_ > 0);
    if (count_ == 0) {
      refuse_no_rows();
    }
  }

  // Counts the row. Address space for three copies of the numbers covers the grid's growth.
  void check_size(const Row& row) {
    if (++count_ > options_.limits.rows) {
      rows_.refuse(row.line, fmt::format("more rows than the limit of {}", options_.limits.rows));
    }
    const double bytes = static_cast<double>(count_) *
                         (3.0 * sizeof(double) * tallies_.size() + (label_column_ ? 96 : 0));
    if (bytes > memory_) {
      rows_.refuse(row.line, fmt::format("the table needs more than the {} of memory available",
                                         format_bytes(memory_)));
    }
  }

  DataColumn words_of(std::size_t j, const Grid& grid) const {
    const Tally& tally = tallies_[j];
    return tally.kept
               ? tally.kept->column(name_of(j), grid.column(j), tally.is_text(), options_.levels)
               : DataColumn{.name = name_of(j), .type = ColumnType::text};
  }

  // Returns the columns of numbers, and describes the others.
  std::vector<std::size_t> sort_columns(const Grid& grid) {
    const MissingCodes missing(options_.missing);
    std::vector<std::size_t> columns;
    std::vector<FaultyColumn> faulty;
    bool has_answers = false;
    const auto add_other = [&](std::size_t j, DataColumn column) {
      column.aside = tallies_[j].aside;
      data_.others.push_back({std::ssize(columns), std::move(column)});
    };
    for (std::size_t j = 0; j < tallies_.size(); ++j) {
      Tally& tally = tallies_[j];
      if (tally.words > 0) {
        DataColumn column = words_of(j, grid);
        const bool ordered = has_order(Answers(column, count_, missing), options_.levels);
        has_answers = has_answers || ordered;
        if (ordered || tally.is_text()) {
          add_other(j, std::move(column));
        } else {
          tally.excuse_scale_points(column.levels);
          faulty.push_back({place_of(j), &tally});
        }
      } else if (tally.numbers > 0 || (options_.any_diagonal && tally.parsed &&
                                       std::ranges::count(labels_, name_of(j)) > 0)) {
        columns.push_back(j);
      } else if (identifiers_.contains(j)) {
        add_other(j, text_column(name_of(j), identifiers_[j], ColumnType::identifier));
      } else if (tally.parsed ? !header_.names[j].empty() : !data_.text.contains(name_of(j))) {
        const ColumnType unread = types_[j] == ColumnType::number ? ColumnType::other : types_[j];
        add_other(j, {.name = name_of(j), .type = tally.parsed ? ColumnType::empty : unread});
      }
    }

    if (!faulty.empty()) {
      refuse_words(faulty, header_.line == 0 ? top_line_ : 0, options_);
    }
    if (columns.empty() && !has_answers && (options_.levels.empty() || options_.transpose)) {
      refuse_no_numbers(missing);
    }
    return columns;
  }

  [[noreturn]] void refuse_no_numbers(const MissingCodes& missing) {
    Dataset text{.rows = count_};
    std::vector<int> places;
    for (OtherColumn& other : data_.others) {
      if (other.column.type == ColumnType::text) {
        places.push_back(static_cast<int>(text.width()));
        text.columns.push_back(std::move(other.column));
      }
    }
    const std::string lack = "no column of numbers";
    if (const auto worded = advise_levels(text, places, missing); worded && options_.spelling) {
      refuse_table(lack, ". " + worded->text(options_.spelling));
    }
    refuse_table(lack + (places.empty() ? "" : ", only text in " + list_names(text.names())),
                 options_.format.separator != 0
                     ? ""
                     : advice(options_.spelling, {{"separator"}, {"skip"}},
                              "if the separator or the table's first line was detected wrongly"));
  }

  // Where the file's columns are not the variables, those left out are a matter of its layout.
  void note_others() {
    std::map<ColumnType, std::vector<std::string>> left_out;
    for (const OtherColumn& other : std::exchange(data_.others, {})) {
      if (!other.column.aside) {
        left_out[other.column.type].push_back(other.column.name);
      }
    }
    for (const auto& [type, names] : left_out) {
      data_.notes.push_back(left_out_text(type, names));
    }
  }

  void name_sides(const std::vector<std::size_t>& columns) {
    const auto keep_columns = [&](const std::vector<std::string>& cells) {
      std::vector<std::string> kept;
      kept.reserve(columns.size());
      for (const std::size_t j : columns) {
        kept.push_back(cells[j]);
      }
      return kept;
    };

    data_.named = options_.transpose ? label_column_.has_value() : header_.line > 0;
    if (options_.transpose) {
      data_.rows = std::ssize(columns);
      data_.names = std::move(labels_);
      data_.names.resize(count_);
      data_.row_labels = header_.line > 0 ? keep_columns(header_.names) : data_.row_labels;
      for (std::vector<std::string>* text : text_rows_) {
        if (text != nullptr) {
          *text = keep_columns(*text);
        }
      }
    } else {
      data_.rows = count_;
      data_.names = keep_columns(header_.names);
      data_.row_labels = std::move(labels_);
      for (std::size_t k = 0; k < columns.size(); ++k) {
        data_.names[k] = name_of(columns[k]);
      }
    }

    make_distinct(data_.names, data_.notes);
    if (!data_.named && !options_.square && !columns.empty()) {
      data_.notes.push_back(fmt::format("the variables have no names, and are called {} to {}",
                                        data_.names.front(), data_.names.back()));
    }
  }

  Rows& rows_;
  const ReadOptions& options_;
  const double memory_ = host::available_memory();
  Data data_;
  Notation notation_;
  Header header_;
  Asides asides_;
  std::vector<ColumnType> types_;
  std::vector<Tally> tallies_;
  std::optional<ColumnChoice> choice_;
  std::map<std::size_t, std::vector<std::string>> identifiers_;  // the cells of such columns
  std::optional<std::size_t> label_column_;
  std::vector<std::string> labels_;
  std::vector<std::vector<std::string>*> text_rows_;
  std::int64_t count_ = 0;
  std::int64_t top_line_ = 0;
  std::vector<double> values_;  // of one row
};

Data read_text_data(Bytes& bytes, const ReadOptions& options) {
  Rows rows(bytes, options);
  const std::deque<Row>& head = rows.head();
  if (const std::optional<Triangle> triangle = find_triangle(head)) {
    if (options.square) {
      return read_triangle(rows, *triangle);
    }
    if (head.size() - triangle->first > std::max<std::size_t>(triangle->first, 2)) {
      rows.refuse(head[triangle->first].line,
                  "the rows from here form a triangle, like half of a matrix" +
                      advice(options.spelling, {{"input", "covariance"}},
                             "if they are covariances or correlations"));
    }
  }
  return DataReader(rows).read();
}

}  // namespace

Data read_data(const std::string& path, const ReadOptions& options) {
  OpenFile file(path, options, OpenFile::Wanted::numbers);
  Data data = file.is_typed() ? file.read_typed() : file.read_text(read_text_data);
  file.add_notes(data.notes);
  data.declared = file.declared();
  return data;
}

}  // namespace eagl::io
