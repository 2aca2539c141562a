#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>

#include "core/linalg/buffer.hpp"
#include "core/solver/dense/simd.hpp"

namespace eagl {

// A working set may grow by its own size at once, or by this many members if that is more, so that
// a small set does not take many rounds to fill.
constexpr int kFewestAdmitted = 12;

// The variables that the lasso of one column j runs on, by increasing row: those with an edge to j,
// and those that may soon have one. Its arrays are aligned, and padded with zeros, so the kernels
// work on them where they are.
template <class Real>
class WorkingSet {
 public:
  int size() const { return size_; }
  int* rows() const { return rows_; }
  Real* betas() const { return values_.data(); }             // -Θ_row,j / Θ_jj
  Real* covariances() const { return betas() + capacity_; }  // S_row,j
  Real* penalties() const { return covariances() + capacity_; }

  // Keeps the first members, and leaves any new ones for the caller to fill.
  void resize(int size) {
    if (size + kLine > capacity_) {
      grow(padded<Real>(size + size / 2 + kLine));
    }
    size_ = size;
    std::fill_n(rows_ + size, kLine, 0);
    for (Real* array : {betas(), covariances(), penalties()}) {
      std::fill_n(array + size, kLine, 0);
    }
  }

  // Adds increasing rows with β = 0. `s` and `limit` are column j of S and of the penalties, where
  // a member's place is marked by ∞.
  void admit(std::span<const int> rows, const Real* s, Real* limit) {
    int old = size_;
    int left = static_cast<int>(rows.size());
    resize(old + left);
    for (; left > 0; --left) {
      const int row = rows[left - 1];
      for (; old > 0 && rows_[old - 1] > row; --old) {
        copy_member(old - 1, old - 1 + left);
      }
      const int at = old + left - 1;
      rows_[at] = row;
      betas()[at] = 0;
      covariances()[at] = s[row];
      penalties()[at] = limit[row];
      limit[row] = std::numeric_limits<Real>::infinity();
    }
  }

  // Removes the members without a coefficient whose entry in the column `w` is well within its
  // limit, which they get back.
  void release_idle(const Real* w, Real* limit) {
    remove_if([&](int a) {
      const int row = rows_[a];
      const Real penalty = penalties()[a];
      const bool idle =
          betas()[a] == 0 && std::abs(w[row] - covariances()[a]) < kIdleShare * penalty;
      limit[row] = idle ? penalty : std::numeric_limits<Real>::infinity();
      return idle;
    });
  }

  // Removes the members at the places for which `leaves` holds.
  template <class Test>
  void remove_if(const Test& leaves) {
    int kept = 0;
    for (int a = 0; a < size_; ++a) {
      const bool stays = !leaves(a);
      copy_member(a, kept);
      kept += stays ? 1 : 0;
    }
    resize(kept);
  }

 private:
  static constexpr int kLine = padded<Real>(1);

  void copy_member(int from, int to) {
    rows_[to] = rows_[from];
    for (Real* array : {betas(), covariances(), penalties()}) {
      array[to] = array[from];
    }
  }

  void grow(int capacity) {
    WorkingSet larger;
    larger.capacity_ = capacity;
    larger.rows_ = reinterpret_cast<int*>(larger.values_.reserve(std::size_t{4} * capacity) +
                                          std::size_t{3} * capacity);
    std::copy_n(rows_, size_, larger.rows_);
    std::copy_n(betas(), size_, larger.betas());
    std::copy_n(covariances(), size_, larger.covariances());
    std::copy_n(penalties(), size_, larger.penalties());
    *this = std::move(larger);
  }

  Buffer<Real> values_;  // the three arrays, and then the rows
  int* rows_ = nullptr;
  int size_ = 0;
  int capacity_ = 0;
};

}  // namespace eagl
