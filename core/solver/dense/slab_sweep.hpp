#pragma once

// A sweep for large graphs with many edges. An update of one column reads as many columns of W as
// its working set has members, and once W has outgrown the caches, that reading is nearly all of
// its time. Here a slab of neighbouring columns is updated at once, so that they share the reading:
//
// 1. One pass over the columns of W gathers the Gram matrices of all the slab's lassos.
// 2. The lassos are solved.
// 3. One pass over strips of rows combines the new columns, one after the other. A strip stays in
//    the cache meanwhile.
// 4. The entries between two columns of the slab are combined last, from the new values.
//
// A lasso thus misses the changes of the other columns in its slab. That costs little while few of
// a column's neighbours are in its own slab. Threads share each step, and change no result.

#include <algorithm>
#include <atomic>
#include <functional>
#include <limits>

#include "core/solver/dense/slab_kernels.hpp"
#include "core/solver/dense/working_set.hpp"

namespace eagl {

// Columns are numbered in 16 bits.
constexpr int kMostInSlabs = 1 << 16;

// The functions are called from several threads, each time for another column.
template <class Value>
struct SlabProblem {
  int size = 0;
  std::size_t stride = 0;
  Value* w = nullptr;  // whose columns are padded with zeros

  // W_jj. Fixed point has no room for it, and holds 0 in its place.
  float* diagonal = nullptr;

  // The largest change to each column since its own update, and at least its lasso's residual.
  Value* errors = nullptr;

  // Brings the working set of column j up to date.
  std::function<WorkingSet<float>&(int j)> working_set;

  // Takes β'Vβ once the lasso is solved, and returns W_jj.
  std::function<double(int j, double explained)> settle;
};

// The columns in each slab but the last, unless their working sets are very large.
template <class Value>
int slab_width(int size);

// Solves each lasso to `accuracy`. Returns false if W is found not to be positive definite.
template <class Value>
bool sweep_in_slabs(const SlabProblem<Value>& problem, double accuracy, double relaxation,
                    const std::atomic<bool>* stop);

// The nearest value that can be stored.
template <class Value>
Value as_stored(float value) {
  if constexpr (std::is_same_v<Value, Fixed>) {
    constexpr float kMost = std::numeric_limits<Fixed>::max();
    constexpr float kShift = 1 << 16;  // makes it positive, so that truncation rounds down
    const float scaled = std::min(std::max(value * kUnit<Fixed>, -kMost), kMost);
    return static_cast<Fixed>(static_cast<int>(scaled + (kShift + 0.5F)) - (1 << 16));
  } else {
    return value;
  }
}

}  // namespace eagl
