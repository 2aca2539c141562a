#include "core/solver/screening.hpp"

#include <algorithm>
#include <cmath>

#include "core/solver/screen_kernels.hpp"

namespace eagl {
namespace {

constexpr double kRoundedLength = 32767;

// Covers the rounding of the kernel's comparison, which is in single precision.
constexpr double kSingleError = 1e-6;

}  // namespace

Screening::Screening(const CovarianceView& covariance)
    : size_(covariance.size()),
      padded_size_((size_ + 2 * kScreenPanel - 1) / (2 * kScreenPanel) * (2 * kScreenPanel)),
      depth_((covariance.rows() + 1) / 2) {
  const int n = covariance.rows();
  const std::size_t panel_size = std::size_t{2} * kScreenPanel * depth_;
  const std::size_t panels = padded_size_ / kScreenPanel;
  std::int16_t* values = values_.reserve(panels * panel_size);

  std::vector<double> variances(size_);
  std::vector<double> errors(panels);
  for_each_index(panels, true, [&](int panel) {
    std::int16_t* out = values + panel * panel_size;
    std::fill_n(out, panel_size, 0);
    for (int j = panel * kScreenPanel; j < std::min((panel + 1) * kScreenPanel, size_); ++j) {
      variances[j] = covariance(j, j);
      const double factor = variances[j] > 0 ? kRoundedLength / std::sqrt(n * variances[j]) : 0;
      const double* column = covariance.stored_column(j);
      double squares = 0;
      for (int t = 0; t < n; ++t) {
        const double exact = std::clamp(column[t] * factor, -kRoundedLength, kRoundedLength);
        const auto rounded = static_cast<std::int16_t>(exact + std::copysign(0.5, exact));
        out[(t / 2 * kScreenPanel + j % kScreenPanel) * 2 + t % 2] = rounded;
        squares += (exact - rounded) * (exact - rounded);
      }
      errors[panel] = std::max(errors[panel], std::sqrt(squares) / kRoundedLength);
    }
  });
  error_ = std::ranges::max(errors);
  unit_ = std::ranges::max(variances);

  // A weight that is too large only lets more pairs through, and one too small could underflow.
  float* weights = weights_.reserve(padded_size_);
  std::fill_n(weights, padded_size_, 0);
  for (int j = 0; j < size_; ++j) {
    if (variances[j] > 0) {
      weights[j] = static_cast<float>(std::max(std::sqrt(variances[j] / unit_), 1e-15));
    }
  }
}

void Screening::search(int strip, double level, const std::function<void(int, int)>& found) const {
  constexpr double kSquare = kRoundedLength * kRoundedLength;
  if (!(level < 2 * unit_)) {
    return;
  }
  screen_strip({values_.data(), weights_.data(), depth_}, strip * kStrip,
               std::min((strip + 1) * kStrip, padded_size_),
               static_cast<float>((2 * error_ + error_ * error_ + kSingleError) * kSquare),
               static_cast<float>(level / unit_ * kSquare), found);
}

}  // namespace eagl
