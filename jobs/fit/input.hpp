#pragma once

#include <string>
#include <vector>

#include "core/sample/sample.hpp"
#include "jobs/fit/job.hpp"

namespace eagl::jobs {

// A fit's file, read, checked and cleaned.
struct FitInput {
  std::string source;
  Sample sample;                      // without folds
  std::vector<std::string> names;     // of the sample's variables
  std::size_t columns_read = 0;       // constant ones included
  std::vector<std::size_t> kept;      // each variable's place among those
  std::vector<std::string> remarks;   // on how the file was read
  std::vector<std::string> warnings;  // on the data
};

// Refuses data whose fit, with `folds` folds, would not fit in memory.
FitInput read_fit_input(const FitRequest& request, int folds);

// The file's penalty weights for the input's variables: by name or, if it has none, by place.
std::vector<double> read_weights(const std::string& file, const FitInput& input);

}  // namespace eagl::jobs
