#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

// A minimum-degree order for Gaussian elimination. Variables are eliminated from the last position
// down, until those that remain, the core, are so well connected that dense algebra is faster.
class Elimination {
 public:
  // `entries` are those of a symmetric matrix of the given size, a multiple of kRowRun.
  void analyse(int size, std::span<const Entry> entries);

  // Puts every variable in the core, at its own position.
  void keep_order(int size);

  int core_size() const { return core_size_; }
  int position(int variable) const { return positions_[variable]; }
  int variable(int position) const { return variables_[position]; }

  // The positions, in increasing order, that one outside the core is joined to when its turn comes.
  std::span<const int> neighbours(int position) const {
    return {neighbours_.data() + start(position), neighbours_.data() + start(position - 1)};
  }

  // Where those begin in the list of all neighbours.
  std::size_t start(int position) const { return starts_[variables_.size() - 1 - position]; }

 private:
  void eliminate(int variable);
  void sort_neighbours();

  int core_size_ = 0;
  std::size_t words_ = 0;
  std::vector<std::uint64_t> adjacency_;  // a row of bits per variable, its own among them
  std::vector<int> degrees_;
  std::vector<int> positions_;
  std::vector<int> variables_;
  std::vector<int> neighbours_;
  std::vector<std::size_t> starts_;
};

}  // namespace eagl
