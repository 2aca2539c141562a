#include "io/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/notes/suggestion.hpp"
#include "host/host.hpp"
#include "io/grid.hpp"
#include "io/labels.hpp"

namespace eagl::io {
namespace {

// One column of the file, and what has been seen in it.
struct Tally {
  bool parsed = true;  // it may be a variable
  std::vector<std::string>* text = nullptr;
  std::int64_t numbers = 0;
  std::int64_t words = 0;
  std::int64_t quantities = 0;  // words that are a number and its unit
  std::int64_t first_word_line = 0;
  std::string first_word;
};

class DataReader {
 public:
  DataReader(const std::string& path, const ReadOptions& options)
      : options_(options),
        rows_(path, options.format, options.limits),
        notation_(detect_notation(rows_, options.format.decimal, options.flags)),
        header_(take_header(rows_, options, notation_, data_.notes)),
        roles_(find_roles(rows_, header_, notation_, options)),
        tallies_(header_.names.size()) {
    data_.source = rows_.source();
    data_.notation = notation_;
    unmatched_.insert(options.ignore.begin(), options.ignore.end());
    unmatched_.insert(options.text.begin(), options.text.end());
  }

  Data read() {
    if (rows_.head().empty() || tallies_.empty()) {
      throw std::invalid_argument(
          fmt::format("{} has no rows of data below its header", data_.source));
    }
    assign_columns();

    Grid grid(tallies_.size(), options_.transpose);
    read_rows(grid);
    if (!unmatched_.empty()) {
      refuse_unknown_column(data_.source, *unmatched_.begin(),
                            options_.transpose ? labels_ : header_.names);
    }

    const std::vector<std::size_t> columns = choose_columns();
    data_.values = grid.take(columns);
    name_sides(columns);
    if (rows_.first_legacy_line() > 0) {
      data_.notes.push_back(fmt::format("line {} is not UTF-8, and was read as Windows-1252{}",
                                        rows_.first_legacy_line(),
                                        options_.flags ? " (--encoding sets another)" : ""));
    }
    return std::move(data_);
  }

 private:
  std::string name_of(std::size_t column) const {
    const std::string& name = header_.names[column];
    return name.empty() ? fmt::format("V{}", column + 1) : name;
  }

  // Whether the options name it, and so take it out of the variables.
  bool claim(const std::string& name, std::vector<std::string>*& text) {
    const bool as_text = std::ranges::count(options_.text, name) > 0;
    if (!as_text && std::ranges::count(options_.ignore, name) == 0) {
      return false;
    }
    text = as_text && !data_.text.contains(name) ? &data_.text[name] : nullptr;
    unmatched_.erase(name);
    return true;
  }

  // Whether ReadOptions::columns keeps each column.
  std::vector<bool> match_patterns() {
    std::vector<bool> kept(tallies_.size());
    for (const std::string& pattern : options_.columns) {
      bool used = false;
      for (std::size_t j = 0; j < kept.size(); ++j) {
        if (matches(pattern, name_of(j))) {
          kept[j] = used = true;
        }
      }
      if (!used && !options_.transpose) {
        refuse_unknown_column(data_.source, pattern, header_.names);
      }
      if (!used) {
        data_.unused_columns.push_back(pattern);
      }
    }
    return data_.unused_columns.size() == options_.columns.size() ? std::vector(kept.size(), true)
                                                                  : kept;
  }

  void assign_columns() {
    const std::vector<bool> kept = match_patterns();
    std::map<Role, std::vector<std::string>> left_out;
    for (std::size_t j = 0; j < tallies_.size(); ++j) {
      Tally& tally = tallies_[j];
      const bool claimed = claim(name_of(j), tally.text) || !kept[j];
      tally.parsed = !claimed && roles_[j] == Role::variable;
      if (roles_[j] == Role::variable) {
        continue;
      }

      const bool first = !label_column_ && (tally.text == nullptr || roles_[j] == Role::date);
      label_column_ = first ? j : label_column_;
      if (first && roles_[j] == Role::identifier && !options_.transpose) {
        data_.identifier = name_of(j);
      }
      const bool names_variables = first && (options_.transpose || options_.square);
      if (!claimed && !names_variables) {
        left_out[roles_[j]].push_back(name_of(j));
      }
    }

    for (const auto& [role, names] : left_out) {
      data_.notes.push_back(role == Role::row_names
                                ? "the first column holds row names, and is not a variable"
                                : fmt::format("left out as {}: {}",
                                              role == Role::date ? "dates" : "identifiers",
                                              list_names(names)));
    }
  }

  // Whether a row is no part of the numbers: a comment, a total, or a variable that was claimed.
  bool set_aside(const Row& row, const std::string& label) {
    if (row.comment) {
      if (!std::exchange(has_comments_, true)) {
        data_.notes.push_back(
            fmt::format("skipped lines that start with '# ', from line {}", row.line));
      }
      return true;
    }

    std::vector<std::string>* text = nullptr;
    if (options_.transpose && claim(label, text)) {
      for (std::size_t j = 0; text != nullptr && j < tallies_.size(); ++j) {
        text->push_back(is_missing_label(row[j]) ? "" : to_label(row[j]));
      }
      text_rows_.push_back(text);
      return true;
    }

    const std::string lower = lower_case(label);
    if (!options_.square && (lower == "total" || lower == "grand total")) {
      data_.notes.push_back(fmt::format("skipped line {}, a row of totals", row.line));
      return true;
    }
    return false;
  }

  double read_cell(const Row& row, std::size_t column) {
    const std::string_view cell = row[column];
    Tally& tally = tallies_[column];
    if (const auto value = parse_number(cell, notation_)) {
      if (std::isinf(*value) && !options_.allow_infinite) {
        refuse_cell(row.line, column,
                    quote(cell) + " is infinite; correct it, or write NA for a missing value");
      }
      ++tally.numbers;
      return *value;
    }

    if (is_missing(cell) || std::ranges::count(options_.missing, cell) > 0) {
      return NAN;
    }
    if (is_number(cell)) {
      const bool point = notation_.decimal == '.';
      refuse_cell(row.line, column,
                  fmt::format("{} is ambiguous in a file read with decimal {}{}", quote(cell),
                              point ? "points" : "commas",
                              advice(options_.flags, "--decimal point or --decimal comma")));
    }
    tally.quantities += has_unit(cell) ? 1 : 0;
    if (tally.words++ == 0) {
      tally.first_word_line = row.line;
      tally.first_word = quote(cell);
    }
    return NAN;
  }

  void read_rows(Grid& grid) {
    const double memory = host::available_memory();
    std::vector<double> values(tallies_.size(), NAN);
    for (Row row; rows_.next(row);) {
      const std::string label = label_column_ ? to_label(row[*label_column_]) : "";
      if (set_aside(row, label)) {
        continue;
      }
      check_width(rows_, row, tallies_.size(), options_.flags);
      check_size(row, memory);

      for (std::size_t j = 0; j < tallies_.size(); ++j) {
        if (tallies_[j].parsed) {
          values[j] = read_cell(row, j);
        } else if (tallies_[j].text != nullptr) {
          tallies_[j].text->push_back(is_missing_label(row[j]) ? "" : to_label(row[j]));
        }
      }
      grid.add(values);
      if (label_column_) {
        labels_.push_back(label);
      }
    }
  }

  // Counts the row. Address space for three copies of the numbers covers the grid's growth.
  void check_size(const Row& row, double memory) {
    if (++count_ > options_.limits.rows) {
      rows_.refuse(row.line, fmt::format("more rows than the limit of {}", options_.limits.rows));
    }
    const double bytes = static_cast<double>(count_) *
                         (3.0 * sizeof(double) * tallies_.size() + (label_column_ ? 96 : 0));
    if (bytes > memory) {
      rows_.refuse(row.line, fmt::format("the table needs more than the {} of memory available",
                                         format_bytes(memory)));
    }
  }

  [[noreturn]] void refuse_cell(std::int64_t line, std::size_t column,
                                const std::string& problem) const {
    throw std::invalid_argument(fmt::format("{}, line {}, column {} ({}): {}", data_.source, line,
                                            column + 1, quote(name_of(column)), problem));
  }

  // A column is text if under a tenth of its cells are numbers. Any other word is an error.
  std::vector<std::size_t> choose_columns() {
    std::vector<std::size_t> columns;
    std::vector<std::string> text;
    std::vector<std::string> empty;
    for (std::size_t j = 0; j < tallies_.size(); ++j) {
      const Tally& tally = tallies_[j];
      if (2 * tally.quantities > tally.words) {
        refuse_cell(tally.first_word_line, j,
                    tally.first_word + " is not a number. Move the unit to the column's name" +
                        advice(options_.flags, "--ignore if this is not a variable"));
      } else if (tally.words > 9 * tally.numbers) {
        text.push_back(name_of(j));
      } else if (tally.words > 0) {
        const bool first_line = header_.line == 0 && tally.words == 1;
        refuse_cell(tally.first_word_line, j,
                    fmt::format("{} is not a number, in a column of numbers. Correct it, or write "
                                "NA for a missing value{}",
                                tally.first_word,
                                advice(options_.flags,
                                       first_line ? "--header yes if that line names the columns"
                                                  : "--ignore if this is not a variable")));
      } else if (tally.numbers > 0) {
        columns.push_back(j);
      } else if (tally.parsed && !header_.names[j].empty()) {
        empty.push_back(name_of(j));
      }
    }

    if (columns.empty()) {
      throw std::invalid_argument(
          fmt::format("{} has no column of numbers{}{}", data_.source,
                      text.empty() ? "" : ", only text in " + list_names(text),
                      advice(options_.flags, "--separator or --skip if the layout was misjudged")));
    }
    if (!text.empty()) {
      data_.notes.push_back("left out as text: " + list_names(text));
    }
    if (!empty.empty()) {
      data_.notes.push_back("left out for having no values: " + list_names(empty));
    }
    return columns;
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
    if (!data_.named && !options_.square) {
      data_.notes.push_back(fmt::format("the variables have no names, and are called {} to {}",
                                        data_.names.front(), data_.names.back()));
    }
  }

  const ReadOptions& options_;
  Data data_;
  Rows rows_;
  Notation notation_;
  Header header_;
  std::vector<Role> roles_;
  std::vector<Tally> tallies_;
  std::set<std::string> unmatched_;  // names in the options that the file has not shown yet
  std::optional<std::size_t> label_column_;
  std::vector<std::string> labels_;
  std::vector<std::vector<std::string>*> text_rows_;
  std::int64_t count_ = 0;
  bool has_comments_ = false;
};

}  // namespace

Data read_data(const std::string& path, const ReadOptions& options) {
  return DataReader(path, options).read();
}

}  // namespace eagl::io
