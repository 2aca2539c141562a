#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/results/results.hpp"

namespace eagl::analysis {

enum class Better { lower, higher, neither };

// What is computed from the replications' values.
enum class Functional { mean, median, deviation, sharpe };

// A row of a table: a metric, or a stored quantity such as seconds or edges.
struct Measure {
  std::string name;
  std::string label;
  std::string latex;  // the paper's symbol; empty where it is the label
  std::string summary;
  std::string column;  // of /results
  Better better = Better::neither;
  Functional functional = Functional::mean;
  std::optional<int> decimals;  // if a table is asked for so many
};

// Its label, where that must stand alone in a sentence or on an axis.
std::string noun_of(const Measure& measure);

// The named measures, or the metrics of this kind of study if `names` is empty.
std::vector<Measure> measures_of(const Results& results,
                                 const std::vector<std::string>& names = {});

// The names that measures_of() accepts.
std::vector<std::string> measure_names(const Results& results);

}  // namespace eagl::analysis
