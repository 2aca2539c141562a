#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "core/solver/buffer.hpp"
#include "core/solver/elimination.hpp"

namespace eagl {

// The dense inverse of a sparse positive definite matrix, in storage that is reused.
class SparseInverse {
 public:
  // Takes the non-zeros of the upper triangle. Returns log det; nothing if not positive definite.
  std::optional<double> invert(int size, std::span<const Entry> entries,
                               const std::atomic<bool>* stop = nullptr);

  void reserve(int size) { matrix_.reserve(square_size<double>(size)); }

  double& operator()(int row, int column) {
    const int i = order_.position(row);
    const int j = order_.position(column);
    return this->column(std::max(i, j))[std::min(i, j)];
  }

  // The inverse is held as an upper triangle in the order of elimination, among a few padding
  // variables numbered from `size` on.
  const Elimination& order() const { return order_; }
  int padded_size() const { return size_; }
  double* column(int position) { return matrix_.data() + position * stride_; }

 private:
  void scatter(int size, std::span<const Entry> entries);
  std::optional<double> eliminate();
  void substitute_back(const std::atomic<bool>* stop);

  int size_ = 0;
  std::size_t stride_ = 0;
  Elimination order_;
  Buffer<double> matrix_;
  Buffer<double> scratch_;
  std::vector<double> factors_;       // -A_ij / A_jj at j's turn, for each neighbour i
  std::vector<std::size_t> offsets_;  // of the neighbours' columns
  std::vector<double> pivots_;
};

}  // namespace eagl
