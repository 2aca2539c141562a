#include "core/solver/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/parallel.hpp"
#include "core/solver/dense_inverse.hpp"

namespace eagl {

// Leaves S in place of each entry of W that it has checked, which check_zeros() then passes.
double Certifier::check_support(const Problem& problem, std::span<const int> members,
                                std::span<const Entry> entries) {
  const Elimination& order = inverse_.order();
  const double* lasso = nullptr;
  int loaded = -1;

  double largest = 0;
  for (const auto& [row, column, value] : entries) {
    if (column != loaded) {
      lasso = problem.lasso_column(members[column]);
      loaded = column;
    }
    const int i = members[row];
    const EntryPenalty penalty =
        row == column ? problem.diagonal[i] : EntryPenalty{lasso[i], problem.ridge, 0};
    const double covariance = problem.covariance(i, members[column]);

    double& inverse = inverse_(row, column);
    largest = std::max(largest, penalty.violation(value, covariance - inverse) *
                                    scales_[order.position(row)] * scales_[order.position(column)]);
    inverse = covariance;
  }
  return largest;
}

double Certifier::check_zeros(const Problem& problem, std::span<const int> members) {
  const int size = inverse_.padded_size();
  largest_.assign(size, 0);
  const auto check_column = [&](int j, const auto& covariance) {
    const double* lasso = problem.lasso_column(variables_[j]);
    const double* inverse = inverse_.column(j);

    double largest[4] = {};
    const auto check = [&](int i, double& into) {
      const int variable = variables_[i];
      const double excess = std::abs(covariance(i, variable) - inverse[i]) - lasso[variable];
      into = std::max(into, excess * scales_[i]);
    };
    int i = 0;
    for (; i + 4 <= j; i += 4) {
      check(i, largest[0]);
      check(i + 1, largest[1]);
      check(i + 2, largest[2]);
      check(i + 3, largest[3]);
    }
    for (; i < j; ++i) {
      check(i, largest[0]);
    }
    largest_[j] = *std::max_element(largest, largest + 4) * scales_[j];
  };

  const bool parallel = members.size() >= kParallelSize;
  if (problem.covariance.is_matrix()) {
    for_each_index(size, parallel, [&](int j) {
      const double* column = problem.covariance.stored_column(variables_[j]);
      check_column(j, [=](int, int variable) { return column[variable]; });
    });
  } else {
    problem.covariance.for_each_computed_column(
        variables_, true, parallel, [&](int j, const double* column) {
          check_column(j, [=](int position, int) { return column[position]; });
        });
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

  const double on_support = check_support(problem, members, entries);
  return {std::max(on_support, check_zeros(problem, members)), *log_det};
}

Certificate certify(const Problem& problem, const SparseSymmetric& precision,
                    const std::atomic<bool>* stop) {
  std::vector<int> all(problem.size);
  std::iota(all.begin(), all.end(), 0);
  return Certifier().certify(problem, all, precision.entries, stop);
}

}  // namespace eagl
