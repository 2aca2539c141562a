#include "jobs/study/data_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/sample/row_order.hpp"
#include "io/date_order.hpp"
#include "io/describe.hpp"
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
                      .factors = options.factor,
                      .ordinal = options.ordinal,
                      .levels = options.levels,
                      .spelling = study.section.spelling()};
  for (const std::string& name :
       {label, group_column(options), options.subject.value_or(""), options.by.value_or(""),
        options.time.value_or(""), options.day.value_or("")}) {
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

// Answers in words are not among the file's numbers, so the values that are fitted stand for them.
std::string hash_of_numbers(const io::Data& data, const Dataset& table, const CleanData& cleaned) {
  const bool worded = std::ranges::any_of(
      cleaned.offered, [&](int column) { return !table.columns[column].levels.empty(); });
  const Matrix& fitted = cleaned.sample.rows;
  return fmt::format("{} x {}: {}", data.rows, data.columns(),
                     hash_of(worded ? std::span<const double>(fitted.data(), fitted.size())
                                    : std::span<const double>(data.values)));
}

}  // namespace

StudyData read_data_set(Study& study, const DataOptions& options, const std::string& label) {
  StudyData set{.file = study.section.require_path("data", "\"data.csv\"")};
  const io::ReadOptions how = how_to_read(study, options, label);
  io::Data data = read_data_file(study, set.file, how);
  set.source = data.source;
  const Note::Level level = study.kind == "fit" ? Note::Level::remark : Note::Level::warning;

  if (options.lags > 0 && !options.time) {
    if (const io::DateOrder order = io::order_of_dates(data.row_labels);
        order.calendar && order.newest_first()) {
      refuse_backward_dates(data.row_labels.front(), data.row_labels.back());
    }
  }

  std::vector<std::string> measured = options.adjust;
  if (options.time) {
    measured.push_back(*options.time);
  }
  Dataset table = io::describe(data, how, measured, options.by.value_or(""));
  table.covariance_n = study.reading.n.value_or(0);
  table.class_column = label;
  table.left_out_level = level;
  if (study.kind == "fit" && !study.reading.input) {
    refuse_likely_covariance(table,
                             compose(Mention{"input", "covariance"}, " ", Mention{"n", "ROWS"}));
  }

  // The reader has left columns out already, so that their cells need not be numbers.
  DataOptions rest = options;
  rest.ignore.clear();
  rest.columns = data.unused_columns;
  set.clean = clean(table, rest);
  if (study.kind != "fit") {
    set.hash = hash_of_numbers(data, table, set.clean);
  }

  // All notes on how a file was read are stored with one code.
  for (Note& note : set.clean.notes) {
    note.code = note.code == "left-out" ? "reading" : note.code;
  }
  Notes notes;
  for (const std::string& text : data.notes) {
    add_note(notes, level, "reading", text);
  }
  for (const std::string& text : data.warnings) {
    add_note(notes, Note::Level::warning, "reading", text);
  }
  set.clean.notes.insert(set.clean.notes.begin(), notes.begin(), notes.end());
  for (const std::int64_t row : set.clean.row_numbers) {
    set.row_labels.push_back(data.row_labels.empty() ? std::to_string(row)
                                                     : data.row_labels[row - 1]);
    if (!label.empty()) {
      set.classes.push_back(data.text.at(label)[row - 1]);
    }
  }
  return set;
}

}  // namespace eagl::jobs
