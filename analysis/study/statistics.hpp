#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "analysis/results/descriptive.hpp"
#include "analysis/study/measures.hpp"

namespace eagl::analysis {

// A functional of `count` values. `sd` is that of the values' influences on it, which for a mean is
// the values' own, so that mcse = sd / √count. For a median, it is the interquartile range.
struct Statistic {
  double mean = kNaN;
  double sd = kNaN;
  double mcse = kNaN;
  std::int64_t count = 0;

  // Half the length of Student's 95% interval. NaN for fewer than two values.
  double margin() const;
};

// Both leave out NaN: the first value by value, the second pair by pair.
Statistic summarize(std::span<const double> values, Functional functional);
Statistic paired_difference(std::span<const double> first, std::span<const double> second,
                            Functional functional);

// One for each converged replication.
std::vector<double> values_of(const Results& results, const Series& series, const Measure& measure);

Statistic summarize(const Results& results, const Series& series, const Measure& measure);

// first − second, on the replications that both have.
Statistic paired_difference(const Results& results, const Series& first, const Series& second,
                            const Measure& measure);

// `tie`: the 95% interval holds zero. `none`: there is no interval, or no better direction.
enum class Verdict { win, loss, tie, none };

Verdict verdict_of(const Statistic& difference, Better better);
std::string_view to_string(Verdict verdict);

// Of the least-squares line of y on x.
double slope(std::span<const double> x, std::span<const double> y);

}  // namespace eagl::analysis
