#include "core/solver/elimination.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "core/solver/simd.hpp"

namespace eagl {
namespace {

constexpr int kEliminated = std::numeric_limits<int>::max();

constexpr std::uint64_t bit(int variable) {
  return std::uint64_t{1} << (variable % 64);
}

// target |= source. Returns how many bits that sets.
int merge_bits(const std::uint64_t* source, std::size_t words, std::uint64_t* target) {
  int added = 0;
  for (std::size_t word = 0; word < words; ++word) {
    // Baseline x86-64 has no instruction for std::popcount, which would be a call.
    std::uint64_t x = source[word] & ~target[word];
    target[word] |= x;
    x -= (x >> 1) & 0x5555555555555555;
    x = (x & 0x3333333333333333) + ((x >> 2) & 0x3333333333333333);
    added += static_cast<int>((((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
  }
  return added;
}

}  // namespace

void Elimination::eliminate(int variable) {
  const std::uint64_t* row = &adjacency_[variable * words_];
  degrees_[variable] = kEliminated;
  adjacency_[variable * words_ + variable / 64] &= ~bit(variable);

  for (std::size_t word = 0; word < words_; ++word) {
    for (std::uint64_t rest = row[word]; rest != 0; rest &= rest - 1) {
      neighbours_.push_back(static_cast<int>(word * 64) + std::countr_zero(rest));
    }
  }

  // The neighbours become a clique.
  for (std::size_t at = starts_.back(); at < neighbours_.size(); ++at) {
    const int neighbour = neighbours_[at];
    std::uint64_t* other = &adjacency_[neighbour * words_];
    other[variable / 64] &= ~bit(variable);
    degrees_[neighbour] += merge_bits(row, words_, other) - 1;
  }
  starts_.push_back(neighbours_.size());
}

void Elimination::analyse(int size, std::span<const Entry> entries) {
  words_ = (size + 63) / 64;
  adjacency_.assign(size * words_, 0);
  degrees_.assign(size, 0);
  for (int i = 0; i < size; ++i) {
    adjacency_[i * words_ + i / 64] |= bit(i);
  }
  for (const auto& [row, column, value] : entries) {
    if (row != column) {
      adjacency_[row * words_ + column / 64] |= bit(column);
      adjacency_[column * words_ + row / 64] |= bit(row);
      ++degrees_[row];
      ++degrees_[column];
    }
  }

  positions_.resize(size);
  variables_.resize(size);
  neighbours_.clear();
  starts_.assign(1, 0);

  // A sparse pivot of degree d costs about d² + d m / 4 cycles with m variables left, and a dense
  // one m² / 7; memory traffic moves the balance further towards the dense one as m grows.
  // Each round takes every variable of the lowest degree, so that there are few searches for it.
  const auto finished = [&](int degree) {
    return core_size_ % kGroup == 0 && degree > 8 + core_size_ / 16;
  };
  for (core_size_ = size;;) {
    int lowest = kEliminated;
    for (const int degree : degrees_) {
      lowest = std::min(lowest, degree);
    }
    for (int i = 0; i < size && !finished(lowest); ++i) {
      if (degrees_[i] <= lowest) {
        variables_[--core_size_] = i;
        eliminate(i);
      }
    }
    if (core_size_ == 0 || finished(lowest)) {
      break;
    }
  }

  for (int i = 0, position = 0; i < size; ++i) {
    if (degrees_[i] != kEliminated) {
      variables_[position++] = i;
    }
  }
  for (int position = 0; position < size; ++position) {
    positions_[variables_[position]] = position;
  }
  for (int& neighbour : neighbours_) {
    neighbour = positions_[neighbour];
  }
  for (std::size_t i = 1; i < starts_.size(); ++i) {
    std::sort(neighbours_.begin() + starts_[i - 1], neighbours_.begin() + starts_[i]);
  }
}

}  // namespace eagl
