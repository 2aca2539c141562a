#include "core/solver/joint/joint_certificate.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/joint/pair_minimiser.hpp"

namespace eagl {

double JointCertifier::check_columns(const JointProblem& problem,
                                     std::span<const SparseSymmetric> precisions, int first,
                                     int last) {
  const std::size_t count = problem.networks();
  PairMinimiser minimiser(problem.networks());

  // The first three have the K values of each row side by side.
  std::vector<double> storage(3 * count * (last + 1) + last);
  double* const thetas = storage.data();
  double* const pulls = thetas + count * last;
  double* const variances = pulls + count * last;
  double* const a = variances + count * last;
  double* const b = a + count;
  double* const x = b + count;
  double* const strongest = x + count;  // by row: the largest pull, or ∞ if there is an edge
  for (std::size_t k = 0; k < count; ++k) {
    for (int i = 0; i < last; ++i) {
      variances[i * count + k] = inverses_[k](i, i);
    }
  }

  double largest = 0;
  for (int j = first; j < last; ++j) {
    std::fill_n(strongest, j + 1, 0.0);
    for (std::size_t k = 0; k < count; ++k) {
      const double* covariances = problem.covariances[k] + std::size_t{1} * j * problem.size;
      for (int i = 0; i <= j; ++i) {
        const double pull = problem.weights[k] * (inverses_[k](i, j) - covariances[i]);
        thetas[i * count + k] = 0;
        pulls[i * count + k] = pull;
        strongest[i] = std::max(strongest[i], std::abs(pull));
      }
      const std::vector<Entry>& entries = precisions[k].entries;
      for (auto entry = std::ranges::lower_bound(entries, j, {}, &Entry::column);
           entry != entries.end() && entry->column == j; ++entry) {
        thetas[entry->row * count + k] = entry->value;
        strongest[entry->row] = HUGE_VAL;
      }
    }

    for (int i = 0; i <= j; ++i) {
      const double weight = i == j ? 1 : problem.pair_weight(i, j);
      if (std::isinf(weight) && std::isinf(strongest[i])) {
        return HUGE_VAL;
      }
      if (std::isinf(weight) || strongest[i] <= weight * problem.penalty.lasso) {
        continue;
      }
      for (std::size_t k = 0; k < count; ++k) {
        a[k] = problem.weights[k] * variances[i * count + k] * variances[j * count + k];
        b[k] = a[k] * thetas[i * count + k] + pulls[i * count + k];
      }
      minimiser.minimise(i == j ? problem.on_diagonal() : problem.penalty.times(weight), a, b, x);
      for (std::size_t k = 0; k < count; ++k) {
        const double step = x[k] - thetas[i * count + k];
        const double square = step * step * variances[i * count + k] * variances[j * count + k];
        largest = square <= largest ? largest : std::isnan(square) ? HUGE_VAL : square;
      }
    }
  }
  return std::sqrt(largest);
}

double JointCertifier::certify(const JointProblem& problem,
                               std::span<const SparseSymmetric> precisions,
                               const std::atomic<bool>* stop) {
  constexpr int kStripColumns = 64;
  const int size = problem.size;
  const bool parallel = size * std::sqrt(problem.networks()) >= kParallelSize;
  inverses_.resize(precisions.size());
  log_dets_.resize(precisions.size());
  for_each_index(precisions.size(), parallel, [&](std::size_t k) {
    log_dets_[k] = inverses_[k].invert(size, precisions[k].entries, stop).value_or(NAN);
  });
  if (!std::ranges::all_of(log_dets_, [](double value) { return std::isfinite(value); })) {
    return HUGE_VAL;
  }

  largest_.resize((size + kStripColumns - 1) / kStripColumns);
  for_each_strip(size, kStripColumns, parallel, [&](int first, int last) {
    throw_if_stopped(stop);
    largest_[first / kStripColumns] = check_columns(problem, precisions, first, last);
  });
  return std::ranges::max(largest_);
}

}  // namespace eagl
