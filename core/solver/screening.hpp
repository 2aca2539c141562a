#pragma once

#include <atomic>
#include <functional>
#include <span>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/solver/covariance.hpp"

namespace eagl {

// Finds the large entries of an S that is given by its rows, without forming it. Each column is
// scaled to one length and rounded to 16-bit integers. If the rounding moves each by at most a
// share e of its length, a correlation moves by at most 2e + e², so no pair is missed.
class Screening {
 public:
  static constexpr int kStrip = 256;  // columns

  explicit Screening(const CovarianceView& covariance);

  int strips() const { return (size_ + kStrip - 1) / kStrip; }

  // Calls found(i, j) for each i < j with |S_ij| > level and j in the strip, and for a few that are
  // just under it.
  void search(int strip, double level, const std::function<void(int, int)>& found) const;

 private:
  int size_;
  int padded_size_;
  int depth_;
  double unit_ = 0;   // the largest variance
  double error_ = 0;  // e
  Buffer<std::int16_t> values_;
  Buffer<float> weights_;
};

}  // namespace eagl
