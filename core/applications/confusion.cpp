#include "core/applications/confusion.hpp"

#include <cmath>

namespace eagl {

double error_rate(const Confusion& counts) {
  const auto [tp, fp, fn, tn] = counts;
  return (fp + fn) / (tp + fp + fn + tn);
}

double umcc(const Confusion& counts) {
  const auto [tp, fp, fn, tn] = counts;
  const double margins = (tp + fp) * (tp + fn) * (tn + fp) * (tn + fn);
  const double mcc = margins > 0 ? (tp * tn - fp * fn) / std::sqrt(margins) : 0;
  return (mcc + 1) / 2;
}

double balanced_accuracy(const Confusion& counts) {
  const auto [tp, fp, fn, tn] = counts;
  if (tp + fn == 0 || tn + fp == 0) {
    return 1 - error_rate(counts);
  }
  return (tp / (tp + fn) + tn / (tn + fp)) / 2;
}

}  // namespace eagl
