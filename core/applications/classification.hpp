#pragma once

// Two-class problems: `classes` holds 0 or 1 for each row, and 1 is the positive class. Functions
// that learn from rows throw std::invalid_argument unless both classes occur.

#include <span>
#include <vector>

#include "core/applications/confusion.hpp"
#include "core/linalg/matrix.hpp"
#include "core/linalg/random.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// A class needs two training rows for a within-class variance, and one row to test.
constexpr std::int64_t kLeastTraining = 2;
constexpr std::int64_t kLeastInClass = kLeastTraining + 1;

struct Split {
  std::vector<int> training;
  std::vector<int> test;
};

// `train` rows at random, of which each class gets its share. Groups stay whole, so that the count
// is only as near as they allow; throws InvalidInput if that leaves a class too few rows.
// Consecutive rows keep their order.
Split stratified_split(const Sample& sample, std::int64_t train, RandomStream stream);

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
