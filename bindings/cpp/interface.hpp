#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "core/sample/cleaning.hpp"
#include "eagl/fit.hpp"

// What the public functions share. The checks of a caller's arrays throw InvalidInput.
namespace eagl {

// Without names, the variables are V1, V2, ...
Dataset dataset_of(std::span<const double> values, std::int64_t rows, std::int64_t columns,
                   bool row_major, std::vector<std::string> names = {});

// The matrix must be finite and symmetric.
Dataset covariance_dataset(std::span<const double> values, std::int64_t p, std::int64_t n,
                           std::vector<std::string> names = {});

Dataset dataset_of(const Rows& rows);
Dataset dataset_of(const Covariance& covariance);

// For the packages, which describe their columns. Takes the table as a covariance matrix if `n` is
// given. `input` is "data", "covariance" or empty; without it, a table that looks like a covariance
// matrix needs `n`.
void settle_input(Dataset& data, std::string_view input, std::optional<std::int64_t> n);

// For the packages too. A type has the name that it has in ColumnType.
ColumnType column_type(std::string_view name);

// The first column sets the number of rows, and the others must have as many.
void add_column(Dataset& data, DataColumn column, Index length);

// The places of the columns that fit() and path() take as variables, constant ones included.
// Weights and targets are for these.
std::vector<int> variables_of(const Dataset& data, const Arguments& arguments);

// As in eagl/fit.hpp. The field `columns` of a result has places in `data.columns`.
Result fit(const Dataset& data, const Arguments& arguments, const Control& control);
PathResult path(const Dataset& data, const Arguments& arguments, const Control& control);

// The place in the input of each variable that was kept.
std::vector<int> input_columns(const CleanData& data);

// Whether the fit is sure to take only a moment.
bool is_brief(const Dataset& data, const FitOptions& options);

}  // namespace eagl
