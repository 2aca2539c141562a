#pragma once

// The edge tests of compositions. See docs/edge-tests.md.

#include <atomic>
#include <span>

#include "core/inference/jackknife.hpp"
#include "core/notes/message.hpp"

namespace eagl {

// With fewer parts, a few edges can be exchanged for others that give the same log-ratios.
inline constexpr int kFewestPartsToTest = 5;

// The partial correlations of the logarithms of the amounts, from the covariances of their
// log-ratios. `whole` is LeftOut::whole, which is as precise as that of `n` Gaussian rows. The
// function is empty if the level of the rows cannot be estimated.
PairStatistic log_ratio_statistic(const Matrix& whole, double n, const std::atomic<bool>* stop);

// Warns if so many pairs are significant that the tests of log-ratios cannot be trusted.
void note_dense_log_ratios(std::span<const PairTest> pairs, Notes& notes);

}  // namespace eagl
