#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/solver/dense/dense_inverse.hpp"
#include "core/solver/dense/elimination.hpp"
#include "core/solver/dense/simd.hpp"

namespace eagl {

// The dense inverse of a sparse positive definite matrix, in storage that is reused.
class SparseInverse {
 public:
  // Packed, it takes half the memory and a little more time.
  explicit SparseInverse(bool packed = false) : packed_(packed) {}

  // Takes the non-zeros of the upper triangle. Returns log det; nothing if not positive definite.
  std::optional<double> invert(int size, std::span<const Entry> entries,
                               const std::atomic<bool>* stop = nullptr);

  // Returns the storage, which a caller may borrow between inverses. Even packed, it has room for a
  // square in single precision.
  void* reserve(int size) {
    return packed_ ? matrix_.reserve_exactly(Layout().offset(padded<float>(size) + kPanelStrip))
                   : matrix_.reserve(square_size<double>(size));
  }

  double bytes_held() const { return matrix_.bytes(); }

  double& operator()(int row, int column) {
    const int i = order_.position(row);
    const int j = order_.position(column);
    return this->column(std::max(i, j))[std::min(i, j)];
  }

  // The inverse is held as an upper triangle in the order of elimination, among a few padding
  // variables numbered from `size` on.
  const Elimination& order() const { return order_; }
  int padded_size() const { return size_; }
  double* column(int position) { return matrix_.data() + layout_.offset(position); }

 private:
  std::optional<double> invert_small(int size, std::span<const Entry> entries);
  void scatter(int size, std::span<const Entry> entries);
  std::optional<double> eliminate();
  ChosenColumns<double> neighbours_in(const double* matrix, std::size_t stride, int position) const;
  void substitute_back(const std::atomic<bool>* stop);
  void substitute_packed(const std::atomic<bool>* stop);
  void extend_packed_rows(int first, int last);

  bool packed_;
  int size_ = 0;
  Layout layout_;
  Elimination order_;
  Buffer<double> matrix_;
  Buffer<double> scratch_;
  std::vector<double> factors_;  // -A_ij / A_jj at j's turn, for each neighbour i
  std::vector<double> pivots_;
};

}  // namespace eagl
