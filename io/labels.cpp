#include "io/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "core/notes/suggestion.hpp"
#include "core/sample/columns/names.hpp"

namespace eagl::io {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

FirstCells survey(const std::deque<Row>& head, std::size_t column, Notation notation) {
  FirstCells cells;
  std::unordered_set<std::string_view> seen;
  for (const Row& row : head) {
    const std::string_view cell = row[column];
    if (row.comment || row.annotation || is_missing(cell)) {
      continue;
    }
    if (is_number(cell)) {
      cells.numbers.add(parse_number(cell, notation));
    } else {
      ++cells.words;
      cells.quantities += has_unit(cell) ? 1 : 0;
      cells.dates += is_date(cell) ? 1 : 0;
      cells.distinct_words = seen.insert(cell).second && cells.distinct_words;
    }
  }
  return cells;
}

// Places on a genome, which are known by the column of chromosomes beside them. Among observations,
// a length may well be a variable.
void mark_coordinates(const std::vector<std::string>& names, const Rows& rows,
                      std::vector<bool>& annotations) {
  const auto is_chromosome = [](const std::string& name) {
    return is_among(lower_case(name), {"chr", "chrom", "chromosome", "#chr", "#chrom", "seqnames",
                                       "chromosome_name"});
  };
  const auto is_position = [](const std::string& name) {
    return is_among(lower_case(name), {"start", "end", "stop", "pos", "position", "chromstart",
                                       "chromend", "start_position", "end_position"});
  };
  const bool declared = rows.declared().kind == Declared::Kind::feature_counts;
  if (!declared &&
      (std::ranges::none_of(names, is_chromosome) || std::ranges::none_of(names, is_position))) {
    return;
  }
  for (std::size_t j = 0; j < names.size(); ++j) {
    const std::string lower = lower_case(names[j]);
    annotations[j] =
        annotations[j] || is_chromosome(lower) || is_position(lower) || lower == "strand" ||
        ((declared || rows.options().transpose) && is_among(lower, {"length", "width"}));
  }
}

}  // namespace

std::vector<ColumnType> find_types(Rows& rows, const Header& header, Notation notation) {
  const ReadOptions& options = rows.options();
  const std::optional<bool> row_names = options.format.row_names;
  std::vector<ColumnType> types(header.names.size(), ColumnType::number);
  for (std::size_t j = 0; j < types.size(); ++j) {
    const std::string& name = header.names[j];
    const FirstCells cells = survey(rows.head(), j, notation);
    const bool unnamed_first =
        j == 0 && header.line > 0 && name.empty() && cells.words + cells.numbers.size > 0;
    const bool corner = j == 0 && name.starts_with('#') && types.size() > 1 &&
                        is_number(header.names[1]) && cells.numbers.whole;

    if (j == 0 && row_names.value_or(unnamed_first || corner)) {
      if (!row_names && cells.words == 0 && !cells.numbers.whole && !options.square) {
        rows.refuse(header.line,
                    "the first column is ambiguous: it has no name, like row names, but its "
                    "numbers look like data" +
                        advice(options.spelling, {{"row_names", "yes"}, {"row_names", "no"}}));
      }
      types[j] = ColumnType::row_names;
    } else if ((cells.words > 0 || (row_names != false && !options.square)) &&
               !is_item(options.ordinal, name)) {
      types[j] = guess_label_type(name, cells).value_or(ColumnType::number);
    }
  }

  if (row_names != false && !options.square) {
    std::vector<bool> annotations = rows.declared().annotations(header.names);
    mark_coordinates(header.names, rows, annotations);
    for (std::size_t j = 0; j < types.size(); ++j) {
      if (annotations[j] && types[j] == ColumnType::number &&
          std::ranges::count(options.columns, header.names[j]) == 0) {
        types[j] = ColumnType::annotation;
      }
    }
  }
  return types;
}

void make_distinct(std::vector<std::string>& names, std::vector<std::string>& notes) {
  std::unordered_set<std::string> taken(names.begin(), names.end());
  std::unordered_map<std::string, int> repeats;
  std::vector<std::string> renamed;
  for (std::size_t j = 0; j < names.size(); ++j) {
    const bool unnamed = names[j].empty();
    const std::string stem = unnamed ? fmt::format("V{}", j + 1) : names[j];
    if (unnamed ? taken.insert(stem).second : repeats.emplace(stem, 0).second) {
      names[j] = stem;
      continue;
    }

    int unnamed_repeats = 0;
    int& count = unnamed ? unnamed_repeats : repeats[stem];
    do {
      names[j] = fmt::format("{}.{}", stem, ++count);
    } while (!taken.insert(names[j]).second);
    renamed.push_back(names[j]);
  }
  if (!renamed.empty()) {
    notes.push_back("some names occur more than once, so the repeats were renamed: " +
                    list_names(renamed));
  }
}

void refuse_unknown_column(const std::string& source, const std::string& name,
                           const std::vector<std::string>& known) {
  throw std::invalid_argument(source + " has " + no_such_column(name, known));
}

}  // namespace eagl::io
