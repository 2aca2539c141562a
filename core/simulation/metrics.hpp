#pragma once

// How far an estimate is from the truth. docs/models.md defines each metric.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/estimators/layers.hpp"

namespace eagl {

struct Metric {
  std::string_view name;
  std::string_view summary;
  bool higher_is_better = false;
};

const std::vector<Metric>& metrics();

// Null for an unknown name.
const Metric* find_metric(std::string_view name);

// Those that every simulation has. The others are computed only if it asks for them.
const std::vector<std::string>& usual_metrics();

// The pairs i < j of an estimate's graph: those of its layer `graph`, or else the non-zeros of its
// precision matrix. Nothing if it has neither.
std::optional<std::vector<Entry>> graph_of(const Estimate& estimate);

// Likewise its partial correlations. Those that are not listed are zero.
std::optional<std::vector<Entry>> weights_of(const Estimate& estimate);

// A value for each name. It is NaN where the estimate lacks what the metric compares, and where
// that is undefined, as kll is for an indefinite estimate or an inverse that does not fit in the
// memory. `true_lags` has the effect of each row on its column a step later, if the truth has any.
std::vector<double> evaluate_metrics(const Estimate& estimate, const SparseSymmetric& truth,
                                     std::span<const std::string> names,
                                     std::span<const Entry> true_lags = {});

}  // namespace eagl
