#pragma once

// Whether rows that are paired in some way, such as neighbours or the rows of one subject,
// correlate by more than chance allows.

#include <utility>

#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {

// A correlation r between neighbouring rows inflates the variance of a correlation between columns
// by about 2r², which is 8% here.
constexpr double kLeastResemblance = 0.2;

using RowPairs = std::vector<std::pair<Index, Index>>;

// Each row with the previous one that has its label, or without labels with the previous row.
// Copies are passed over.
RowPairs pair_rows(std::span<const int> labels, const std::vector<bool>& copied);

bool folds_keep_together(const CautionInput& input, const RowPairs& pairs);

// For a random walk of n steps, n (1 - r) is about 6 (Dickey and Fuller 1979). A series whose
// neighbours correlate by r is taken for one if 1 - r is below this.
double walk_limit(double n);

// The mean of the squared correlations between the columns of `scores`, which are centred: the
// variance of a mean over columns, as a share of that of one column.
double mean_squared_correlation(Matrix scores);

// The correlation of paired rows in each column.
class PairCorrelations {
 public:
  // Each column was centred within sets of `set_size` rows, and each pair lies within one set.
  PairCorrelations(const Table& table, const RowPairs& pairs, double set_size,
                   const std::atomic<bool>* stop);

  struct Resemblance {
    Indices columns;  // in which the rows correlate, the strongest first; empty if chance will do
    bool throughout = false;  // the table as a whole, rather than some of its columns
    double correlation = 0;   // the mean over the table, or else over those columns
  };

  // Correlations beyond `least`, and of its sign.
  Resemblance beyond(double least) const;

 private:
  double mean_over(const Indices& columns) const;

  const Table& table_;
  std::vector<double> correlations_;
  std::vector<Index> counts_;  // of the pairs that have both values
  Indices measured_;           // the columns that have enough of those
};

using Resemblance = PairCorrelations::Resemblance;

// The most by which regressing out slopes and means can make independent rows correlate: with m of
// them, the entries along any diagonal of the hat matrix add up to at most m.
double correlation_from_regression(const CautionInput& input);

// Such as " (mean correlation 0.6, highest in 'a', 'b' and 'c')".
Message describe_resemblance(const CautionInput& input, Resemblance found);

}  // namespace eagl::cautions
