#pragma once

// Two-class problems: `classes` holds 0 or 1 for each row, and 1 is the positive class. Functions
// that learn from rows throw std::invalid_argument unless both classes occur.

#include <span>
#include <vector>

#include "core/applications/confusion.hpp"
#include "core/linalg/matrix.hpp"

namespace eagl {

// The min(count, p) columns with the largest pooled-variance |t|, largest first. Ties go to the
// earlier column, and columns that never vary come last.
std::vector<int> screen_by_t_test(const Matrix& rows, std::span<const int> classes, int count);

// Assigns x to class 1 if direction'(x - midpoint) > 0.
struct Discriminant {
  Vector direction;  // Ω (mean₁ - mean₀)
  Vector midpoint;   // (mean₁ + mean₀) / 2
};

// `precision` must be in the units of `rows`.
Discriminant linear_discriminant(const Matrix& rows, std::span<const int> classes,
                                 const SparseSymmetric& precision);

Confusion classify(const Discriminant& rule, const Matrix& rows, std::span<const int> classes);

}  // namespace eagl
