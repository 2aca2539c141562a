#pragma once

// Turns a column with levels into a variable, where its levels have an order.

#include <optional>
#include <string>
#include <vector>

#include "core/notes/message.hpp"
#include "core/sample/columns/cells.hpp"
#include "core/sample/dataset.hpp"

namespace eagl {

// The levels of a column that some row has, less those that mean missing.
struct Answers {
  Answers(const DataColumn& column, Index rows, const MissingCodes& missing);

  std::vector<std::string> words;
  std::vector<int> places;        // of each among the column's levels
  std::vector<Index> first_rows;  // likewise
  Index last_row;
  Index numeral_cells = 0;
  Index word_cells = 0;
};

struct ScoredLevels {
  enum class Source { declared_order, listed_order, numerals, booleans, labelled_scale };

  Source source;
  std::vector<double> scores;  // of each level of the column; NaN for one that is not used
};

// Nothing if the levels have no order. `listed` is the option `levels`, and `must_order` says that
// the option `ordinal` names the column. Throws InvalidInput for a value that `listed` lacks, and
// for a word among the numbers of a column of text.
std::optional<ScoredLevels> score_levels(const DataColumn& column, const Answers& answers,
                                         const MissingCodes& missing,
                                         const std::vector<std::string>& listed, bool must_order);

// Whether score_levels() takes a column of text with these answers for a variable.
bool has_order(const Answers& answers, const std::vector<std::string>& listed);

// Advice on the option `levels`, if several of these columns share a few words, as the items of a
// questionnaire do.
std::optional<Message> advise_levels(const Dataset& data, const std::vector<int>& columns,
                                     const MissingCodes& missing);

}  // namespace eagl
