#pragma once

// W, the inverse of R. A visit to a column adds two terms of rank one to W, and would read and
// write all of it for so little arithmetic. So the terms wait in a list, and go into the upper
// triangle together, as one matrix product. Meanwhile a column of W is the stored one plus the
// waiting terms.

#include <atomic>
#include <vector>

#include "core/bayes/padded_columns.hpp"
#include "core/linalg/state_stream.hpp"

namespace eagl::bayes {

class DelayedInverse {
 public:
  // Starts as the identity.
  explicit DelayedInverse(int size);

  // Always up to date, with zeros as padding.
  PaddedVector diagonal() const { return terms_[kDiagonal]; }
  void column(int j, PaddedVector out);

  // W += factor · term term'
  void add(const PaddedVector& term, double factor);

  // The matrix becomes A = W - w w' / w_j, the inverse of R without variable j, where w is column j
  // of W. This sets b = -w / w_j, and returns 1 / w_j. So add(b, w_j) would give W again. So does
  // put_back(), which costs less.
  double leave_out(int j, PaddedVector b);
  void put_back();

  // Multiplies row and column j by the factor.
  void scale(int j, double factor);

  // Adds the waiting terms to the upper triangle. The result does not depend on the threads.
  void flush();

  // Rows 0 to j of column j, after flush().
  auto upper(int j) const { return stored_[j].head(j + 1); }

  // Becomes the inverse of the matrix with these entries in its upper triangle, which removes the
  // rounding errors of the terms. Returns false if that is not positive definite.
  bool reset(std::span<const Entry> entries, const std::atomic<bool>* stop);

  void transfer(StateStream& stream);

 private:
  // The columns of `terms_`. The stored column that is being completed lies before the terms.
  enum : int { kDiagonal, kStoredColumn, kFirstTerm };

  void append(const PaddedVector& term, double factor);

  int size_;
  int capacity_;  // of the list
  int waiting_ = 0;
  PaddedColumns stored_;
  PaddedColumns terms_;
  std::vector<double> factors_;  // of the terms
  std::vector<int> places_;      // of the stored column and the terms
  std::vector<double> scratch_;
};

}  // namespace eagl::bayes
