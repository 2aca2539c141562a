#include "core/solver/dense/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/linalg/parallel.hpp"

namespace eagl {

// Leaves S in place of each entry of W that it has checked, so that check_zeros() finds no
// violation there and needs no list of the edges.
double Certifier::check_support(const Problem& problem, std::span<const int> members,
                                std::span<const Entry> entries) {
  const Elimination& order = inverse_.order();
  const CovarianceView view = problem.covariance;
  const bool stored = view.is_matrix();
  constexpr int kAhead = 32;  // the sweeps have pushed S out of the cache

  double largest = 0;
  for (auto entry = entries.begin(); entry != entries.end();) {
    const int column = entry->column;
    const int j = members[column];
    const double* lasso = problem.lasso_column(j);

    double worst = 0;
    for (; entry != entries.end() && entry->column == column; ++entry) {
      if (stored && entries.end() - entry > kAhead) {
        const Entry& later = entry[kAhead];
        __builtin_prefetch(view.stored_column(members[later.column]) + members[later.row]);
      }
      const int i = members[entry->row];
      const EntryPenalty penalty =
          i == j ? problem.diagonal[i] : EntryPenalty{lasso[i], problem.ridge, 0};
      const double covariance = view(i, j);
      const double inverse = std::exchange(inverse_(entry->row, column), covariance);
      worst = std::max(worst, penalty.violation(entry->value, covariance - inverse) *
                                  scales_[order.position(entry->row)]);
    }
    largest = std::max(largest, worst * scales_[order.position(column)]);
  }
  return largest;
}

double Certifier::check_zeros(const Problem& problem, std::span<const int> members) {
  const int size = inverse_.padded_size();
  largest_.assign(size, 0);
  uniform_.assign(size, problem.lasso.lambda);

  // Takes S by position.
  const auto check_column = [&](int j, const double* covariances) {
    const EdgeWeights& lasso = problem.lasso;
    const double* limits = uniform_.data();
    if (lasso.weights != nullptr || !lasso.exceptions(variables_[j]).empty()) {
      thread_local std::vector<double> picked;
      picked.resize(size);
      const double* column = problem.lasso_column(variables_[j]);
      for (int i = 0; i < j; ++i) {
        picked[i] = column[variables_[i]];
      }
      limits = picked.data();
    }
    largest_[j] =
        dense_kernels().largest_excess(covariances, inverse_.column(j), limits, scales_.data(), j) *
        scales_[j];
  };

  const bool parallel = members.size() >= kParallelSize;
  if (problem.covariance.is_matrix()) {
    for_each_index(size, parallel, [&](int j) {
      const double* next = problem.covariance.stored_column(variables_[std::min(j + 2, size - 1)]);
      for (int i = members.front(); i <= members.back() && 8 * j > members.back() - members.front();
           i += kRowRun) {
        __builtin_prefetch(next + i, 0, 2);
      }
      const double* column = problem.covariance.stored_column(variables_[j]);
      check_column(j, CovarianceView::pick(column, std::span(variables_).first(j)));
    });
  } else {
    problem.covariance.for_each_computed_column(variables_, true, parallel, check_column);
  }
  return *std::max_element(largest_.begin(), largest_.end());
}

Certificate Certifier::certify(const Problem& problem, std::span<const int> members,
                               std::span<const Entry> entries, const std::atomic<bool>* stop) {
  const auto log_det = inverse_.invert(members.size(), entries, stop);
  if (!log_det) {
    return {};
  }

  const int size = inverse_.padded_size();
  variables_.resize(size);
  scales_.resize(size);
  for (int position = 0; position < size; ++position) {
    const int place = inverse_.order().variable(position);
    const double variance = inverse_.column(position)[position];
    if (!(variance > 0) || std::isinf(variance)) {
      return {};
    }
    variables_[position] = members[place < members.size() ? place : 0];
    scales_[position] = place < members.size() ? 1 / std::sqrt(variance) : 0;
  }

  constexpr std::size_t kShare = 8192;  // entries in one task
  largest_.resize((entries.size() + kShare - 1) / kShare);
  for_each_index(largest_.size(), members.size() >= kParallelSize, [&](std::size_t share) {
    const std::span<const Entry> rest = entries.subspan(share * kShare);
    largest_[share] = check_support(problem, members, rest.first(std::min(kShare, rest.size())));
  });
  const double on_support = *std::max_element(largest_.begin(), largest_.end());
  const bool full = entries.size() == members.size() * (members.size() + 1) / 2;
  return {full ? on_support : std::max(on_support, check_zeros(problem, members)), *log_det};
}

Certificate certify(const Problem& problem, const SparseSymmetric& precision,
                    const std::atomic<bool>* stop) {
  std::vector<int> all(problem.size);
  std::iota(all.begin(), all.end(), 0);
  return Certifier().certify(problem, all, precision.entries, stop);
}

}  // namespace eagl
