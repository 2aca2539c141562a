#include "core/solver/dense/elimination.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/solver/dense/simd.hpp"

namespace eagl {
namespace {

constexpr std::uint64_t bit(unsigned variable) {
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

// Turns them into positions, and sorts each list by way of a row of bits.
void Elimination::sort_neighbours() {
  std::uint64_t* bits = adjacency_.data();
  std::fill_n(bits, words_, 0);
  for (std::size_t list = 1; list < starts_.size(); ++list) {
    const std::span places(neighbours_.data() + starts_[list - 1],
                           starts_[list] - starts_[list - 1]);
    for (const int variable : places) {
      bits[positions_[variable] / 64] |= bit(positions_[variable]);
    }
    int word = 0;
    for (int& place : places) {
      while (bits[word] == 0) {
        ++word;
      }
      place = word * 64 + std::countr_zero(bits[word]);
      bits[word] &= bits[word] - 1;
    }
  }
}

void Elimination::keep_order(int size) {
  core_size_ = size;
  positions_.resize(size);
  std::iota(positions_.begin(), positions_.end(), 0);
  variables_ = positions_;
  neighbours_.clear();
  starts_.assign(1, 0);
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

  keep_order(size);

  // A sparse pivot of degree d costs about d² + d m / 4 cycles with m variables left, and a dense
  // one m² / 7; memory traffic moves the balance further towards the dense one as m grows.
  // Each round takes every variable of nearly the lowest degree, so that there are few searches.
  const auto finished = [&](int degree) {
    return core_size_ % kRowRun == 0 && degree > 8 + core_size_ / 16;
  };
  std::vector<int>& left = positions_;
  for (int lowest = *std::min_element(degrees_.begin(), degrees_.end());
       core_size_ > 0 && !finished(lowest);) {
    const int most = lowest + lowest / 4;
    int next_lowest = size;
    int kept = 0;
    for (const int i : std::span(left).first(core_size_)) {
      if (degrees_[i] <= most && !finished(degrees_[i])) {
        variables_[--core_size_] = i;
        eliminate(i);
      } else {
        left[kept++] = i;
        next_lowest = std::min(next_lowest, degrees_[i]);
      }
    }
    lowest = next_lowest;
  }

  std::copy_n(left.begin(), core_size_, variables_.begin());
  for (int position = 0; position < size; ++position) {
    positions_[variables_[position]] = position;
  }
  sort_neighbours();
}

}  // namespace eagl
