#pragma once

// The outputs of a fit that has a network for each of several groups.

#include "analysis/figures/page.hpp"
#include "analysis/network/canvas.hpp"

namespace eagl::analysis {

// What was stored of the tests between the networks. Variables and networks count from 0.
class StoredComparison {
 public:
  explicit StoredComparison(const StoredFit& fit);

  struct Row {
    int first = 0;
    int second = 0;
    Entry edge;  // with the difference as its value
    double lower = 0;
    double upper = 0;
    double q = 0;
  };

  bool has_tests() const { return tested_ > 0; }
  bool paired() const { return paired_; }
  std::string level() const { return fdr_text(fdr_); }

  // Both have the smallest p first. The second goes on past the significant ones, if they are few.
  std::span<const Row> significant() const { return std::span(rows_).first(significant_); }
  const std::vector<Row>& leading() const { return rows_; }

  // Such as "3 of 300 partial correlations differ between the 2 groups, at a 5% ...".
  std::string headline() const;

  // Such as "men − women".
  std::string label(int first, int second) const;

  // The tests of structure and strength, for the few pairs of networks with the smallest p.
  Sheet overall() const;

 private:
  const StoredFit& fit_;
  Strings names_;
  std::int64_t tested_ = 0;
  double fdr_ = 0;
  bool paired_ = false;
  std::vector<Row> rows_;
  std::size_t significant_ = 0;
};

// The files of those names.
Table networks_table(const StoredFit& fit);
Table differences_table(const StoredFit& fit);
Table comparison_table(const StoredFit& fit);

Sheet networks_sheet(const StoredFit& fit);

// The networks side by side on one layout, and then their significant differences.
Drawing draw_networks(const StoredFit& fit, const DrawingOptions& options = {});

Figures differences_figures(const StoredFit& fit);

// Why the estimates are no evidence of a difference.
std::string why_compare_by_tests(const StoredFit& fit);

}  // namespace eagl::analysis
