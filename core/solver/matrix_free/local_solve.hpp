#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "core/solver/matrix_free/unit_matrix.hpp"

namespace eagl {

// A non-zero of a sparse column.
struct ColumnEntry {
  int row;
  float value;
};

// An approximate column w of A⁻¹, and its residual r = e_j - Aw. It relaxes the rows with the
// largest residuals (Southwell's method), so the cost depends on how fast the column decays and not
// on the size of A. w is held in single precision, and r is that of w as it is held.
class LocalSolve {
 public:
  // The calling thread's own, whose storage is reused.
  static LocalSolve& own();

  // Goes on until ‖r‖ ≤ accuracy, in the leading submatrix of `size` rows. Returns false if that
  // would take more than `most_work` multiplications, if single precision cannot hold so accurate a
  // w, or if A shows itself not to be positive definite.
  bool run(const UnitMatrix& a, int size, int j, double accuracy, std::int64_t most_work,
           const std::atomic<bool>* stop);

  // Returns to the state in which a run on all of A found these nonzeros.
  void restore(const UnitMatrix& a, int j, std::span<const ColumnEntry> nonzeros);

  std::int64_t work() const { return work_; }
  double residual_norm() const { return residual_norm_; }

  // (A⁻¹)_jj, less r'A⁻¹r.
  double own_entry() const;

  // (A⁻¹)_ij, less r_i'A⁻¹r, given the nonzeros of column i.
  double entry(int i, std::span<const ColumnEntry> nonzeros) const {
    double sum = value(i);
    for (const auto& [row, value] : nonzeros) {
      sum += value * residuals_[places_[row]];
    }
    return sum;
  }

  double value(int row) const { return values_[places_[row]]; }

  // Calls visit(row, w, r) wherever either may be other than zero.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int at = 1; at < count_; ++at) {
      visit(rows_[at], values_[at], residuals_[at]);
    }
  }

 private:
  void start(const UnitMatrix& a, int j);
  void make_room(std::size_t more);
  void move(const UnitMatrix& a, int size, int at, float value);

  std::vector<int> places_;  // of each row in the lists; 0, where they hold zeros, if it is in none
  std::vector<int> rows_;
  std::vector<float> values_;
  std::vector<double> residuals_;
  std::vector<int> chosen_;
  int count_ = 1;
  std::int64_t work_ = 0;
  double residual_norm_ = 0;
};

}  // namespace eagl
