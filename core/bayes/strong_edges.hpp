#pragma once

#include "core/bayes/state.hpp"

namespace eagl::bayes {

// A strong edge ties the scales of its two variables to its own value, so moves of one column at a
// time barely shift any of the three. This moves them together, for each such edge. The two ends
// have different parts in the move, and `reversed` swaps them.
void move_strong_edges(State& state, const Matrix& cross_products, bool reversed);

}  // namespace eagl::bayes
