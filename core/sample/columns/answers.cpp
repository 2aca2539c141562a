#include "core/sample/columns/answers.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/sample/columns/words.hpp"

namespace eagl {
namespace {

using ScoreSource = ScoredLevels::Source;

// A scale has at most the 11 points from 0 to 10, and a few more for answers such as "refused".
constexpr std::size_t kMostAnswers = 15;

// Levels that no row has keep their ranks, so that all the items of one scale are scored alike.
std::vector<double> ranks_of_levels(const std::vector<std::string>& levels,
                                    const MissingCodes& missing) {
  std::vector<double> ranks(levels.size());
  double rank = 0;
  std::ranges::transform(levels, ranks.begin(), [&](const std::string& level) {
    return missing.has(level) ? NAN : ++rank;
  });
  return ranks;
}

// Free text that happens to hold a listed word is not an item.
bool uses_listed(const Answers& answers, const std::vector<std::string>& listed) {
  const auto is_listed_word = [&](const std::string& word) {
    return place_among(listed, word) && std::isnan(number_in(word));
  };
  return answers.words.size() <= listed.size() + kMostAnswers &&
         std::ranges::any_of(answers.words, is_listed_word);
}

std::vector<double> score_listed(const DataColumn& column, const Answers& answers,
                                 const MissingCodes& missing,
                                 const std::vector<std::string>& listed) {
  const std::vector<double> ranks = ranks_of_levels(listed, missing);
  std::vector<double> scores;
  for (std::size_t k = 0; k < answers.words.size(); ++k) {
    const std::string& word = answers.words[k];
    const std::optional<int> place = place_among(listed, word);
    if (!place) {
      refuse_input("levels", Mention{"levels"}, " does not list ", quote(word), ", which ",
                   quote(column.name), " has in row ", answers.first_rows[k] + 1,
                   "; add it to the list at its position in the order, or try ",
                   Mention{"na", word}, " if it means missing");
    }
    scores.push_back(ranks[*place]);
  }
  return scores;
}

void refuse_word_among_numbers(const DataColumn& column, const Answers& answers) {
  for (std::size_t k = 0; k < answers.words.size(); ++k) {
    if (const std::string& word = answers.words[k]; std::isnan(number_in(word))) {
      refuse_input("", "column ", quote(column.name), " has ", quote(word), " in row ",
                   answers.first_rows[k] + 1, ", which is not a real number; ",
                   answers.first_rows[k] == answers.last_row
                       ? "if that last row holds totals or a footnote, delete it. Otherwise try "
                       : "try ",
                   Mention{"ignore", column.name}, ", ", Mention{"adjust", column.name}, ", or ",
                   Mention{"na", word}, " if it means missing");
    }
  }
}

}  // namespace

Answers::Answers(const DataColumn& column, Index rows, const MissingCodes& missing)
    : last_row(rows - 1) {
  if (column.levels.empty()) {
    return;
  }
  const Vector values = missing.values_of(column, rows);
  std::vector<Index> counts(column.levels.size());
  for (Index row = 0; row < rows; ++row) {
    if (!std::isnan(values[row]) && counts[static_cast<std::size_t>(values[row])]++ == 0) {
      places.push_back(static_cast<int>(values[row]));
      first_rows.push_back(row);
    }
  }
  for (const int place : places) {
    words.push_back(column.levels[place]);
    (std::isnan(number_in(words.back())) ? word_cells : numeral_cells) += counts[place];
  }
}

std::optional<ScoredLevels> score_levels(const DataColumn& column, const Answers& answers,
                                         const MissingCodes& missing,
                                         const std::vector<std::string>& listed, bool must_order) {
  if (column.type == ColumnType::ordered) {
    return ScoredLevels{ScoreSource::declared_order, ranks_of_levels(column.levels, missing)};
  }
  const auto scored = [&](ScoreSource source, const std::vector<double>& scores) {
    ScoredLevels levels{source, std::vector<double>(column.levels.size(), NAN)};
    for (std::size_t k = 0; k < scores.size(); ++k) {
      levels.scores[answers.places[k]] = scores[k];
    }
    return levels;
  };
  if (uses_listed(answers, listed)) {
    return scored(ScoreSource::listed_order, score_listed(column, answers, missing, listed));
  }

  // A declared category stays one, even if its levels are spelled as numbers.
  const bool undeclared = column.type == ColumnType::text;
  if (const Scores scores = score_numerals(answers.words); scores && (undeclared || must_order)) {
    return scored(ScoreSource::numerals, *scores);
  }
  if (const Scores scores = score_booleans(answers.words); scores && (undeclared || must_order)) {
    return scored(ScoreSource::booleans, *scores);
  }
  if (const Scores scores = score_labelled_scale(answers.words)) {
    return scored(ScoreSource::labelled_scale, *scores);
  }

  if (must_order && !listed.empty() && !answers.words.empty()) {
    return scored(ScoreSource::listed_order, score_listed(column, answers, missing, listed));
  }
  if (must_order) {
    refuse_input("ordinal", Mention{"ordinal"}, ": ", quote(column.name),
                 " holds words; give their order with ", Mention{"levels"});
  }
  if (undeclared && !is_mostly_words(answers.word_cells, answers.numeral_cells)) {
    refuse_word_among_numbers(column, answers);
  }
  return std::nullopt;
}

bool has_order(const Answers& answers, const std::vector<std::string>& listed) {
  return uses_listed(answers, listed) || score_numerals(answers.words) ||
         score_booleans(answers.words) || score_labelled_scale(answers.words);
}

std::optional<Message> advise_levels(const Dataset& data, const std::vector<int>& columns,
                                     const MissingCodes& missing) {
  std::map<int, std::vector<std::string>> few_words;
  std::map<std::string, int> users;
  for (const int j : columns) {
    const Answers answers(data.columns[j], data.rows, missing);
    if (answers.words.size() <= kMostAnswers) {
      few_words[j] = answers.words;
      for (const std::string& word : answers.words) {
        ++users[word];
      }
    }
  }

  std::vector<std::string> items;
  std::set<std::string> words;
  for (const auto& [j, own] : few_words) {
    if (std::ranges::count_if(own, [&](const std::string& word) { return users[word] > 1; }) > 1) {
      items.push_back(data.columns[j].name);
      words.insert(own.begin(), own.end());
    }
  }
  if (items.empty()) {
    return std::nullopt;
  }
  return compose(list_names(items), " share the answers ", list_names({words.begin(), words.end()}),
                 "; to fit them, list the answers from lowest to highest with ", Mention{"levels"});
}

}  // namespace eagl
