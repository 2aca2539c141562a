#pragma once

#include <atomic>

#include "core/fit/fit.hpp"
#include "core/inference/edge_tests.hpp"

namespace eagl {

// Why the fit is to have no tests, though the data may allow them.
std::optional<Message> why_not_asked(const FitOptions& options, Index p);

// Adds the tests of the selection's edges and of the other significant pairs, as its table of
// layers `tests`, unless they are not wanted. Adds a note if there are none, or if they give no q.
// `data` has the names and the notes of the sample. Returns the tests of all pairs, if there are
// any.
EdgeTests test_network(const Sample& sample, const CleanData& data, const FitOptions& options,
                       Selection& selection, const std::atomic<bool>* stop);

// For a sample with lags, adds p and q to the selection's table `temporal`, with any significant
// effects that it lacks.
void test_temporal_network(const Sample& sample, const FitOptions& options, Selection& selection,
                           const std::atomic<bool>* stop);

// Adds the table `predictability`, which like the tests comes from the data without a penalty.
void add_predictability(const Sample& sample, Selection& selection, const std::atomic<bool>* stop);

}  // namespace eagl
