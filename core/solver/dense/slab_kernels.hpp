#pragma once

// The inner loops of slab_sweep.hpp, for a W in single precision or in 16-bit fixed point. They
// work on whole cache lines, and pointers are aligned.

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include "core/linalg/buffer.hpp"

namespace eagl {

using Fixed = std::int16_t;

// The stored value that means 1. Fixed point reaches ±4/3, which leaves a correlation some room.
template <class Value>
constexpr float kUnit = std::is_same_v<Value, Fixed> ? 24576 : 1;

// A factor in fixed point has 15 binary places, and so lies between -1 and 1.
constexpr float kFactorUnit = 32768;

template <class Value>
constexpr int kLineLength = padded<Value>(1);

// The most lines of each column in a strip of rows.
constexpr int kMostLines = 4;

// A new column, as a linear combination of others.
struct TermRange {
  static constexpr int kRun = 4;  // `count` is a multiple of this

  int first;
  int count;
  int doublings;  // in fixed point, the factors have been halved so many times
};

// An entry of a new column that its lasso has given.
template <class Value>
struct KnownEntry {
  std::uint16_t column;  // in the slab
  std::uint16_t row;     // in the strip
  Value value;
};

// The new columns of a slab, in one strip of rows.
template <class Value>
struct StripUpdate {
  Value* strip;  // of all the columns of W
  std::size_t stride;
  int lines;
  int first;  // the slab's first column
  std::span<const TermRange> terms;
  const std::uint16_t* columns;  // of the terms
  const Value* factors;
  const KnownEntry<Value>* known;  // by column, and ended by one that is not in the slab
  float relaxation;
  Value* steps;  // by row
};

// Half of a Gram matrix is stored, in square tiles: column b has the rows up to the end of its
// diagonal tile.
constexpr int kGramTile = kLineLength<float>;

constexpr int half_gram_length(int b) {
  return (b / kGramTile + 1) * kGramTile;
}

constexpr std::size_t half_gram_offset(int b) {
  return static_cast<std::size_t>(half_gram_length(b)) *
         (b / kGramTile * kGramTile / 2 + b % kGramTile);
}

template <class Value>
struct SlabKernels {
  // Updates the columns in turn. A known entry takes its value, and any other moves `relaxation`
  // times as far as to the combination. Raises `steps` to the largest distance in each row.
  void (*update_strip)(const StripUpdate<Value>& update);

  // Transposes a square of kLineLength rows.
  void (*transpose)(const Value* source, std::size_t source_stride, Value* target,
                    std::size_t target_stride);

  // Turns half of a Gram matrix into the whole, as SmallLasso takes it.
  void (*expand)(const Value* half, int size, float* gram);

  // Lists in order the rows with |w - s| > kIdleShare × limit, and returns how many there are.
  // In fixed point, equality counts too.
  int (*find_near_limit)(const Value* w, const Value* s, const Value* limit, int length, int* rows);
};

struct AllSlabKernels {
  SlabKernels<float> single;
  SlabKernels<Fixed> fixed;

  // Sets `older` to old + stretch (old - older), clamped to s ± limit, for |stretch| < 2.
  void (*predict)(const Fixed* old, float stretch, const Fixed* s, const Fixed* limit, int length,
                  Fixed* older);
};

const AllSlabKernels& all_slab_kernels();

template <class Value>
const SlabKernels<Value>& slab_kernels() {
  if constexpr (std::is_same_v<Value, Fixed>) {
    return all_slab_kernels().fixed;
  } else {
    return all_slab_kernels().single;
  }
}

}  // namespace eagl
