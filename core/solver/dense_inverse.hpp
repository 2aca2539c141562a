#pragma once

#include <atomic>
#include <cstddef>
#include <optional>

#include "core/solver/buffer.hpp"

namespace eagl {

// From this many variables on, one problem is worth sharing between threads.
constexpr int kParallelSize = 384;

// Replaces a matrix, given by its upper triangle, by both triangles of its inverse, and returns its
// log det; nothing if it is not positive definite. `size` and `stride` are multiples of kGroup.
std::optional<double> invert_dense(double* matrix, int size, std::size_t stride,
                                   Buffer<double>& scratch, const std::atomic<bool>* stop);

// Copies rows [first_row, last_row) of columns [first_column, last_column) to their mirror image.
void mirror(double* matrix, std::size_t stride, int first_row, int last_row, int first_column,
            int last_column);

}  // namespace eagl
