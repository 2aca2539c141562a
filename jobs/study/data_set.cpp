#include "jobs/study/data_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/reader.hpp"
#include "jobs/definitions.hpp"

namespace eagl::jobs {
namespace {

char character_of(const std::optional<std::string>& word) {
  const std::map<std::string, char> named = {{"", 0},       {"comma", ','}, {"semicolon", ';'},
                                             {"tab", '\t'}, {"\\t", '\t'},  {"space", ' '},
                                             {"point", '.'}};
  const std::string text = word.value_or("");
  if (!named.contains(text) && (text.size() != 1 || text == "\"")) {
    refuse_input("separator", Mention{"separator"}, " is ", quote(text),
                 ", but must be comma, semicolon, tab, space or one character other than a quote");
  }
  return named.contains(text) ? named.at(text) : text[0];
}

io::ReadOptions how_to_read(const Study& study, const DataOptions& options,
                            const std::string& label) {
  const ReadingOptions& reading = study.reading;
  const auto answer = [](const std::optional<std::string>& word) {
    return word ? std::optional(*word == "yes") : std::nullopt;
  };
  io::ReadOptions how{.format = {.encoding = reading.encoding.value_or(""),
                                 .separator = character_of(reading.separator),
                                 .decimal = character_of(reading.decimal),
                                 .skip = reading.skip,
                                 .header = answer(reading.header),
                                 .row_names = answer(reading.row_names),
                                 .sheet = reading.sheet.value_or(""),
                                 .table = reading.table},
                      .transpose = reading.transpose,
                      .ignore = options.ignore,
                      .columns = options.columns,
                      .text = options.adjust,
                      .missing = options.na,
                      .spelling = study.section.spelling()};
  for (const std::string& name : {label, group_column(options)}) {
    if (!name.empty()) {
      how.text.push_back(name);
    }
  }
  return how;
}

io::Data read_data_file(const Study& study, const Value& file, const io::ReadOptions& how) {
  const std::string path = as_path(file);
  try {
    return (study.reading.input == Input::covariance ? io::read_symmetric : io::read_data)(path,
                                                                                           how);
  } catch (const io::MissingFile& error) {
    refuse_at(file, study.kind == "fit"
                        ? error.what()
                        : fmt::format("{}. Name your file with --set data=FILE. For the prostate "
                                      "and S&P 500 data, run scripts/export-data, or set "
                                      "EAGL_DATA_DIR to their folder",
                                      error.what()));
  } catch (const std::invalid_argument& error) {
    refuse_at(file, error.what());
  }
}

// Square and symmetric, or with one triangle left empty.
bool looks_like_covariance(const io::Data& data) {
  if (data.rows != data.columns() || data.rows < 2) {
    return false;
  }
  for (std::int64_t j = 0; j < data.rows; ++j) {
    for (std::int64_t i = 0; i < j; ++i) {
      const double size = std::sqrt(std::abs(data.at(i, i))) * std::sqrt(std::abs(data.at(j, j)));
      if (std::abs(data.at(i, j) - data.at(j, i)) > 1e-3 * size) {
        return false;
      }
    }
  }
  return true;
}

// A covariate whose cells are all numbers joins the numeric columns. One word among many numbers is
// more likely a slip than the level of a factor.
void read_as_numbers(io::Data& data, const std::string& name, const DataOptions& options) {
  constexpr std::size_t kMostNumericLevels = 7;
  std::vector<double> numbers;
  std::set<double> distinct;
  std::string word;
  for (const std::string& cell : data.text.at(name)) {
    const std::optional<double> number = io::parse_number(cell, data.notation);
    numbers.push_back(number.value_or(NAN));
    if (number) {
      distinct.insert(*number);
    } else if (!io::is_missing(cell) && std::ranges::count(options.na, cell) == 0) {
      word = cell;
    }
  }

  if (word.empty()) {
    data.values.insert(data.values.end(), numbers.begin(), numbers.end());
    data.names.push_back(name);
  } else if (distinct.size() > kMostNumericLevels) {
    refuse_input("", quote(word), " is not a number, in the column ", quote(name),
                 " of numbers; correct it, or try ", Mention{"na", word});
  }
}

}  // namespace

DataSet read_data_set(Study& study, const DataOptions& options, const std::string& label) {
  DataSet set{.file = study.section.require_path("data", "\"data.csv\"")};
  io::Data data = read_data_file(study, set.file, how_to_read(study, options, label));
  set.source = data.source;
  if (study.kind != "fit") {
    set.hash = fmt::format("{} x {}: {}", data.rows, data.columns(), hash_of(data.values));
  } else if (!study.reading.input && looks_like_covariance(data)) {
    refuse_input("", "the table is square and symmetric, like a covariance or correlation matrix; ",
                 "if it is one, add ", Mention{"input", "covariance"}, " ", Mention{"n", "ROWS"},
                 ", and if it is rows of data, add ", Mention{"input", "data"});
  }
  for (const std::string& name : std::set(options.adjust.begin(), options.adjust.end())) {
    read_as_numbers(data, name, options);
  }

  Dataset table{.values = data.values,
                .rows = data.rows,
                .names = data.names,
                .covariance_n = study.reading.n.value_or(0),
                .labels = std::move(data.text),
                .class_column = label,
                .identifier = data.identifier};
  if (!data.identifier.empty()) {
    table.labels.emplace(data.identifier, data.row_labels);
  }

  // The reader has left columns out already, so that their cells need not be numbers.
  DataOptions rest = options;
  rest.ignore.clear();
  rest.columns = data.unused_columns;
  set.clean = clean(table, rest);

  Notes notes;
  for (const std::string& text : data.notes) {
    add_note(notes, study.kind == "fit" ? Note::Level::remark : Note::Level::warning, "reading",
             text);
  }
  for (const std::string& text : data.warnings) {
    add_note(notes, Note::Level::warning, "reading", text);
  }
  set.clean.notes.insert(set.clean.notes.begin(), notes.begin(), notes.end());
  for (const std::int64_t row : set.clean.row_numbers) {
    set.row_labels.push_back(data.row_labels.empty() ? std::to_string(row)
                                                     : data.row_labels[row - 1]);
    if (!label.empty()) {
      set.classes.push_back(table.labels.at(label)[row - 1]);
    }
  }
  return set;
}

}  // namespace eagl::jobs
