#pragma once

// The inner loops of the sampler, compiled for each instruction set. Arrays of doubles are aligned
// and padded as core/linalg/buffer.hpp has it.

#include <array>
#include <cstddef>
#include <cstdint>

namespace eagl::bayes {

constexpr int kComponents = 16;
using Components = std::array<float, kComponents>;

// The prior of an edge's value, a mixture of normal laws.
struct Slab {
  Components means{};
  Components variances{};
  Components weights{};
};

// √(2π) times the density at x of the slab's value plus normal noise of the given variance. Each
// component's part of it goes to `terms`.
float slab_density(const Slab& slab, float x, float noise, Components& terms);

// out[k] = slab_density(*slabs[k], values[k], 0), for slabs that differ only in their weights.
void slab_densities(const Slab* const* slabs, const float* values, int count, float* out);

// Column j of a symmetric matrix of which the upper triangle is stored.
void gather_column(const double* upper, std::ptrdiff_t stride, int length, int j, double* out);

// Covariances decay along a chain, and their products would reach the slow subnormal numbers.
constexpr double kNegligibleCovariance = 1e-25;

// Copies a term with its negligible entries as zeros, and adds factor · term² to the diagonal.
void copy_term(const double* term, double factor, int length, double* copy, double* diagonal);

// A step of Gaussian elimination: a -= factor · column², and c -= other_factor · column.
void eliminate(const double* column, double factor, double other_factor, int length, double* a,
               double* c);

// y += factor · x
void add_multiple(const double* x, double factor, int length, double* y);

// Uniform numbers in (0, 1], with 31 random bits each, that depend on the key alone. `count` is a
// multiple of 16.
void fill_uniforms(std::uint64_t key, int count, float* out);

// The curvature of a proposal is at least this share of that which the determinant alone gives.
constexpr double kLeastCurvature = 0.2;

// The pairs of one column, in the terms of column_moves.hpp.
struct PairScan {
  const double* a = nullptr;
  const double* b = nullptr;
  const double* c = nullptr;
  const double* log_odds = nullptr;  // +∞ for a pair that must be visited, and -∞ for padding
  const float* uniforms = nullptr;
  int length = 0;
  double n = 0;
  double rest = 0;
  double scale_mode = 0;
  double scale_variance = 0;
};

// The first pair, from `first` on, whose uniform number may be under odds × exp(L² / 2P). That
// bounds the probability with which an edge is proposed there. It is `length` if there is none.
int next_candidate(const PairScan& scan, int first);

}  // namespace eagl::bayes
