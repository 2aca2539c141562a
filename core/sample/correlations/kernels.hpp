#pragma once

// The inner loops, compiled for each instruction set.

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/sample/correlations/likelihood.hpp"
#include "core/sample/correlations/ranks.hpp"

namespace eagl {

// The place of the first value that is neither NaN nor known, or else the number of values.
std::size_t find_other(std::span<const double> values, std::span<const double> known);

// Sets bit i of a cleared set where values[i] == value, and returns how many those are.
std::ptrdiff_t mark_equal(std::span<const double> values, double value, std::uint64_t* set);

// out[a + b × stride] = the size of the intersection of set a of x and set b of y.
void count_intersections(const std::uint64_t* x, int x_sets, const std::uint64_t* y, int y_sets,
                         std::ptrdiff_t words, double* out, int stride);

// Concordant minus discordant pairs, for x in increasing order and 0 ≤ y < y_levels.
std::int64_t concordance(std::span<const int> x, std::span<const int> y, int y_levels);

// The same input. out_i = Σ sign(y_i - y_k) over the k with x_k < x_i, plus that over x_k ≤ x_i.
void signs_below(std::span<const int> x, std::span<const int> y, int y_levels, int* out);

// How many variables y one walk along the order of x serves.
constexpr int kWalkedAtOnce = 8;

// Adds a_s b_s / 2 + Σ_r sign(x_r - x_s) b_r to the sums of the group of each row s that x has.
// Here a and b are the ranks of x and y as centred_ranks() gives them. `b` has kWalkedAtOnce values
// for each row, and `sums` as many for each group.
void add_rank_walk(const Ranks& x, const std::int32_t* b, const int* groups, double* sums);

// The arrays below go on to a multiple of this length, with finite values.
constexpr int kPadding = 8;

// out_i += weight × exp(a x_i + b y_i), where that does not overflow.
void add_exponentials(double weight, double a, const double* x, double b, const double* y,
                      int count, double* out);

// Σ log(Φ(upper_i cosh t - z_i sinh t) - Φ(lower_i cosh t - z_i sinh t)), accurate in the tails.
// Each term is also written to `terms`.
LogLikelihood polyserial_likelihood(const double* z, const double* lower, const double* upper,
                                    std::ptrdiff_t count, double t, double* terms);

}  // namespace eagl
