#pragma once

#include "analysis/study/tables/means.hpp"

// Our means beside published ones.
namespace eagl::analysis {

struct Published {
  std::string model;
  std::string selector;
  std::string method;
  std::string metric;
  double mean = 0;
  double sd = kNaN;
  std::int64_t n = 0;  // 0 holds for any
  std::int64_t p = 0;
};

// `reference` has the columns of /reference in a results file.
std::vector<Published> published_in(const Frame& reference);

// Those that the study named.
std::vector<Published> published_in(const Results& results);

struct ComparedCell {
  Measure measure;
  Statistic ours;
  Published published;
  double distance = 0;  // (ours − published) / max(published, 0.3)
  double error = 0;     // our Monte Carlo standard error, on that scale
};

// One method under one selector in one setting. Distance and error are root mean squares over the
// cells, and so NaN if any cell's is.
struct ComparedColumn {
  const Series* series = nullptr;
  std::vector<ComparedCell> cells;
  double distance = 0;
  double error = 0;
};

// The columns that both sides have.
std::vector<ComparedColumn> compare(const Results& results, const std::vector<Lineup>& lineups,
                                    const std::vector<Published>& published);

// Sentences on the figures that match no result, and on those that match several sizes.
std::vector<std::string> mismatches(const Results& results, const std::vector<Lineup>& lineups,
                                    const std::vector<Published>& published);

// One for each lineup that has a published figure.
std::vector<Sheet> cells_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                const std::vector<ComparedColumn>& columns);

// Lineups by methods.
Sheet distances_sheet(const Results& results, const std::vector<Lineup>& lineups,
                      const std::vector<ComparedColumn>& columns);

Table comparison_table(const std::vector<ComparedColumn>& columns);

}  // namespace eagl::analysis
