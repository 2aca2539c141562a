#pragma once

#include <span>

#include "core/sample/dataset.hpp"

// The checks of a caller's arrays that both public headers share. They throw InvalidInput.
namespace eagl {

// Without names, the variables are V1, V2, ...
Dataset dataset_of(std::span<const double> values, std::int64_t rows, std::int64_t columns,
                   bool row_major, std::vector<std::string> names = {});

// The matrix must be finite and symmetric.
Dataset covariance_dataset(std::span<const double> values, std::int64_t p, std::int64_t n,
                           std::vector<std::string> names = {});

}  // namespace eagl
