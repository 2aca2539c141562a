#include "io/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "core/notes/suggestion.hpp"

namespace eagl::io {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// In lower case: "id" of "patient_id", "Patient ID" and "patientId", but not of "lipid" or "LIPID".
std::string last_word(std::string_view name) {
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
  std::size_t start = name.size();
  while (start > 0 && std::string_view(" _.-").find(name[start - 1]) == std::string_view::npos &&
         !(start < name.size() && is_lower(name[start - 1]) && is_upper(name[start]))) {
    --start;
  }
  return lower_case(name.substr(start));
}

bool says_date(std::string_view name) {
  return is_among(last_word(name), {"date", "datum", "datetime", "timestamp"}) ||
         last_word(name).starts_with("yyyy");
}

// These may also be measurements, so the values must agree.
bool may_say_identifier(std::string_view name) {
  return is_among(lower_case(name), {"index", "row", "obs", "no", "no.", "nr", "#", "case",
                                     "subject", "participant", "patient", "respondent", "sample",
                                     "gene", "probe", "name", "unnamed: 0", "...1"});
}

// SPSS and SAS often have names in capitals, such as CASEID.
bool says_identifier(std::string_view name) {
  return is_among(last_word(name), {"id", "identifier"}) ||
         is_among(lower_case(name), {"entrezid", "id_ref", "otuid", "#otuid"}) ||
         (lower_case(name).ends_with("id") && may_say_identifier(name.substr(0, name.size() - 2)));
}

bool may_say_date(std::string_view name) {
  return is_among(lower_case(name), {"year", "quarter", "month", "week", "day", "time", "period"});
}

// Such as 199001 or 19900131.
bool is_month_or_day(std::string_view cell) {
  const bool day = cell.size() == 8 && cell.substr(6) >= "01" && cell.substr(6) <= "31";
  return (cell.size() == 6 || day) &&
         cell.find_first_not_of("0123456789") == std::string_view::npos && cell >= "1800" &&
         cell < "2100" && cell.substr(4, 2) >= "01" && cell.substr(4, 2) <= "12";
}

struct Cells {
  Sequence numbers;
  bool calendar = true;  // each number is a month or a day
  std::int64_t dates = 0;
  std::int64_t words = 0;  // dates included
  std::int64_t quantities = 0;
  bool distinct_words = true;
};

Cells survey(const std::deque<Row>& head, std::size_t column, Notation notation) {
  Cells cells;
  std::unordered_set<std::string_view> seen;
  for (const Row& row : head) {
    const std::string_view cell = row[column];
    if (row.comment || row.annotation || is_missing(cell)) {
      continue;
    }
    if (is_number(cell)) {
      cells.numbers.add(parse_number(cell, notation));
      cells.calendar = cells.calendar && is_month_or_day(cell);
    } else {
      ++cells.words;
      cells.quantities += has_unit(cell) ? 1 : 0;
      cells.dates += is_date(cell) ? 1 : 0;
      cells.distinct_words = seen.insert(cell).second && cells.distinct_words;
    }
  }
  return cells;
}

Role role_of_text(const Cells& cells, const std::string& name) {
  const bool mostly_words = cells.words > 9 * cells.numbers.size;
  if (says_date(name) || (mostly_words && 2 * cells.dates > cells.words)) {
    return Role::date;
  }
  const bool named = says_identifier(name) || may_say_identifier(name);
  const bool distinct = mostly_words && cells.distinct_words && 2 * cells.quantities <= cells.words;
  return named || distinct ? Role::identifier : Role::variable;
}

Role role_of_numbers(const Cells& cells, const std::string& name) {
  const Sequence& numbers = cells.numbers;
  const bool steps = numbers.whole && numbers.rising && numbers.size >= 3;
  if ((says_date(name) && (numbers.whole || numbers.rising)) || (may_say_date(name) && steps) ||
      (cells.calendar && steps && numbers.size >= 8)) {
    return Role::date;
  }
  if ((says_identifier(name) && numbers.whole) || (may_say_identifier(name) && steps) ||
      (numbers.counts() && numbers.size >= 8)) {
    return Role::identifier;
  }
  return Role::variable;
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

void Sequence::add(std::optional<double> value) {
  whole = whole && value && *value == std::floor(*value);
  rising = rising && value && (size == 0 || *value > last);
  last = value.value_or(0);
  first = size == 0 ? last : first;
  ++size;
}

bool Sequence::counts() const {
  return whole && rising && (first == 0 || first == 1) &&
         last - first == static_cast<double>(size - 1);
}

bool names_rows(std::string_view name) {
  return says_identifier(name) || says_date(name) || may_say_identifier(name) || may_say_date(name);
}

bool names_dates(std::string_view name) {
  return says_date(name) || may_say_date(name);
}

std::vector<Role> find_roles(Rows& rows, const Header& header, Notation notation) {
  const ReadOptions& options = rows.options();
  const std::optional<bool> row_names = options.format.row_names;
  std::vector<Role> roles(header.names.size(), Role::variable);
  for (std::size_t j = 0; j < roles.size(); ++j) {
    const std::string& name = header.names[j];
    const Cells cells = survey(rows.head(), j, notation);
    const bool unnamed_first =
        j == 0 && header.line > 0 && name.empty() && cells.words + cells.numbers.size > 0;
    const bool corner = j == 0 && name.starts_with('#') && roles.size() > 1 &&
                        is_number(header.names[1]) && cells.numbers.whole;

    if (j == 0 && row_names.value_or(unnamed_first || corner)) {
      if (!row_names && cells.words == 0 && !cells.numbers.whole && !options.square) {
        rows.refuse(header.line,
                    "the first column is ambiguous: it has no name, like row names, but its "
                    "numbers look like data" +
                        advice(options.spelling, {{"row_names", "yes"}, {"row_names", "no"}}));
      }
      roles[j] = Role::row_names;
    } else if (cells.words > 0) {
      roles[j] = role_of_text(cells, name);
    } else if (cells.numbers.size > 0 && row_names != false && !options.square) {
      roles[j] = role_of_numbers(cells, name);
    }
  }

  if (row_names != false && !options.square) {
    std::vector<bool> annotations = rows.declared().annotations(header.names);
    mark_coordinates(header.names, rows, annotations);
    for (std::size_t j = 0; j < roles.size(); ++j) {
      if (annotations[j] && roles[j] == Role::variable &&
          std::ranges::count(options.columns, header.names[j]) == 0) {
        roles[j] = Role::annotation;
      }
    }
  }
  return roles;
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
    notes.push_back("numbered names that occur more than once: " + list_names(renamed));
  }
}

void refuse_unknown_column(const std::string& source, const std::string& name,
                           const std::vector<std::string>& known) {
  throw std::invalid_argument(source + " has " + no_such_column(name, known));
}

}  // namespace eagl::io
