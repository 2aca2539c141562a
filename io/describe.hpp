#pragma once

#include <string>
#include <vector>

#include "core/sample/dataset.hpp"
#include "io/reader.hpp"

namespace eagl::io {

// A file's columns in their order, each with the type that its cells or its format show. The result
// borrows the numbers of `data`, and takes its `others`. Of ReadOptions::text, those that are
// `measured`, the column of `strata` and the factors are numbers if all their cells are.
Dataset describe(Data& data, const ReadOptions& options, const std::vector<std::string>& measured,
                 const std::string& strata = "");

}  // namespace eagl::io
