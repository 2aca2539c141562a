#pragma once

// A table as a front end describes it. The file reader, Python, R and the C++ interface each say
// what their columns hold and what type their source declares, and nothing more. roles.hpp then
// decides, for all of them, which columns are variables, covariates or labels.

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "eagl/notes.hpp"

namespace eagl {

enum class ColumnType {
  number,
  boolean,   // 0 and 1
  ordered,   // categories in the order of their levels
  category,  // categories without an order
  text,      // cells of no declared type, which may turn out to be numbers
  date,
  identifier,
  row_names,
  annotation,  // describes the rows, as a gene's place on its chromosome does
  weight,      // how many cases each row stands for
  empty,       // has no values
  other,       // holds neither numbers nor text, or was not read
};

struct DataColumn {
  std::string name;
  ColumnType type = ColumnType::number;

  // A value for each row, with NaN where it is missing: either borrowed or owned. A column with
  // neither is missing throughout.
  const double* values = nullptr;
  Index stride = 1;
  std::vector<double> owned;

  // If there are any, each value is a place in this list, from 0.
  std::vector<std::string> levels;

  // The names of some numbers, as SPSS and Stata keep them.
  std::map<double, std::string> value_labels;

  // It stands beside the table for an option to name, and is never a variable.
  bool aside = false;

  bool levels_by_appearance = false;  // nobody chose their order

  double at(Index row) const {
    return !owned.empty() ? owned[row] : (values != nullptr ? values[row * stride] : NAN);
  }

  bool holds_numbers() const { return type == ColumnType::number || type == ColumnType::boolean; }
};

// The cells, with "" where one is missing, as places among levels in the order of appearance.
DataColumn text_column(std::string name, const std::vector<std::string>& cells,
                       ColumnType type = ColumnType::text);

struct Dataset {
  std::vector<DataColumn> columns;
  Index rows = 0;
  std::int64_t covariance_n = 0;  // the rows behind a covariance matrix; 0 for rows of data
  std::string class_column;       // the column with each row's class; or empty

  // Whether columns of numbers or text may turn out to be identifiers or dates, by the rules of
  // row_labels.hpp. Not so in a bare matrix, nor if the front end has applied those rules already.
  bool guess_labels = false;

  // Of the notes on columns that are left out although no option says so.
  Note::Level left_out_level = Note::Level::warning;

  Index width() const { return std::ssize(columns); }
  double at(Index row, Index column) const { return columns[column].at(row); }
  std::vector<std::string> names() const;

  // The places of the columns of numbers. In a covariance matrix, row k belongs to the kth of them.
  std::vector<int> number_columns() const;
};

// Throws InvalidInput if the columns of numbers are square, and symmetric or with one triangle left
// empty. Such a table, fitted as rows of data, would give a wrong network without any error.
// `declaration` is how this user says that it is a covariance matrix.
void refuse_likely_covariance(const Dataset& data, const Message& declaration);

// What a source that stores 32 bits makes of the value.
double in_single_precision(double value);

}  // namespace eagl
