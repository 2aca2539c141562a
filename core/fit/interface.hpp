#pragma once

#include <span>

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

// The place in the input of each variable that was kept.
std::vector<int> input_columns(const CleanData& data);

// Whether the fit is sure to take only a moment.
bool is_brief(const Dataset& data, const FitOptions& options);

}  // namespace eagl
