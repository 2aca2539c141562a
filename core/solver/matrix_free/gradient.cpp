#include "core/solver/matrix_free/gradient.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

// More than the sums in double precision lose, for each unit of reach².
constexpr double kSumRounding = 1e-14;

// The part of the gradient that lies in one run of columns.
struct ColumnCheck {
  const Subproblem& subproblem;
  const UnitMatrix& a;
  const LocalInverse& inverse;
  double least_eigenvalue;
  double norm_bound;
  double largest_scale;
  LocalSolve& solve;
  Gradient& found;

  // W_ii is at least 1, and at least its estimate.
  double variance(int i) const { return std::max(inverse[i].own_entry, 1.0); }

  // Checks the condition of one entry. It becomes a coordinate if it was `given`, or is violated.
  void examine(int i, int j, double theta, double covariance, const EntryPenalty& penalty,
               bool given) {
    const double unit = a.scales[i] * a.scales[j];
    const double offset = (theta - penalty.target) * unit;
    const double ridge = penalty.ridge / unit / unit;
    // On the diagonal the last term is positive, and r'r is a guess within its bound.
    const double w =
        i == j ? inverse[j].own_entry + inverse[j].residual_norm * inverse[j].residual_norm
               : solve.entry(i, inverse.nonzeros(i));
    const double error = inverse[i].residual_norm * inverse[j].residual_norm / least_eigenvalue +
                         kSumRounding * norm_bound * norm_bound;

    const Coordinate at = {
        i, j, offset, covariance / unit - w + ridge * offset, penalty.lasso / unit, ridge};
    const double excess = theta != penalty.target
                              ? std::abs(at.slope + std::copysign(at.lasso, theta - penalty.target))
                              : std::abs(at.slope) - at.lasso;
    const double spread = std::sqrt(variance(i) * variance(j));
    found.estimate = std::max(found.estimate, excess / spread);
    found.bound = std::isnan(excess) ? HUGE_VAL : std::max(found.bound, (excess + error) / spread);
    if (given || excess > 0) {
      found.coordinates.push_back(at);
    }
  }

  void examine_unlisted(int i, int j, double theta, bool given) {
    const Problem& problem = subproblem.problem;
    const int row = subproblem.members[i];
    const int column = subproblem.members[j];
    examine(
        i, j, theta, problem.covariance(row, column),
        i == j ? problem.diagonal[row] : EntryPenalty{problem.lasso_at(row, column), problem.ridge},
        given);
  }

  // `entries` end with the diagonal.
  void check(int j, std::span<const Entry> entries) {
    solve.restore(a, j, inverse.nonzeros(j));
    const double error = norm_bound * inverse[j].residual_norm;
    const double ridge = subproblem.problem.ridge;
    const std::span<const Candidates::Pair> pairs = subproblem.candidates.column(j);
    const std::ptrdiff_t first = std::ssize(found.coordinates);

    auto entry = entries.begin();
    for (const auto& [i, covariance, lasso] : pairs) {
      for (; entry->row < i; ++entry) {
        examine_unlisted(entry->row, j, entry->value, true);
      }
      const double unit = a.scales[i] * a.scales[j];
      if (entry->row == i) {
        examine(i, j, entry++->value, covariance, {lasso, ridge}, true);
      } else if (std::abs(covariance / unit - solve.value(i)) + error > lasso / unit) {
        examine(i, j, 0, covariance, {lasso, ridge}, false);
      }
    }
    for (; entry != entries.end(); ++entry) {
      examine_unlisted(entry->row, j, entry->value, true);
    }

    // Among the other pairs, only those where w is large are looked at.
    const double margin = subproblem.candidates.margin / a.scales[j];
    const double least_margin = margin / largest_scale;
    found.bound = std::max(found.bound, error - least_margin / 2);
    const std::ptrdiff_t sorted = std::ssize(found.coordinates);
    for (const auto& [i, value] : inverse.nonzeros(j)) {
      if (i < j && std::abs(value) > least_margin / 2 &&
          std::abs(value) + error > margin / a.scales[i] &&
          !std::ranges::binary_search(pairs, i, {}, &Candidates::Pair::row) &&
          !std::ranges::binary_search(entries, i, {}, &Entry::row)) {
        examine_unlisted(i, j, 0, false);
      }
    }
    if (std::ssize(found.coordinates) > sorted) {
      std::ranges::sort(found.coordinates.begin() + first, found.coordinates.end(), {},
                        &Coordinate::row);
    }
  }
};

}  // namespace

Gradient find_gradient(const Subproblem& subproblem, std::span<const Entry> precision,
                       const UnitMatrix& a, double least_eigenvalue, const LocalInverse& inverse,
                       const std::atomic<bool>* stop) {
  Gradient all{.bound = 0, .norm_bound = 0};
  for (int j = 0; j < a.size; ++j) {
    all.norm_bound =
        std::max(all.norm_bound, inverse[j].norm + inverse[j].residual_norm / least_eigenvalue);
  }
  const double largest_scale = std::ranges::max(a.scales);

  std::vector<Gradient> parts(column_runs(a.size), all);
  for_each_strip(a.size, kColumnRun, true, [&](int first, int last) {
    throw_if_stopped(stop);
    ColumnCheck checker{subproblem,        a,
                        inverse,           least_eigenvalue,
                        all.norm_bound,    largest_scale,
                        LocalSolve::own(), parts[first / kColumnRun]};
    auto entry = std::ranges::lower_bound(precision, first, {}, &Entry::column);
    for (int j = first; j < last; ++j) {
      const auto end =
          std::find_if(entry, precision.end(), [&](const Entry& at) { return at.column > j; });
      checker.check(j, {entry, end});
      entry = end;
    }
  });

  std::size_t count = 0;
  for (const Gradient& part : parts) {
    count += part.coordinates.size();
    all.estimate = std::max(all.estimate, part.estimate);
    all.bound = std::max(all.bound, part.bound);
  }
  all.coordinates.reserve(count);
  for (Gradient& part : parts) {
    all.coordinates.insert(all.coordinates.end(), part.coordinates.begin(), part.coordinates.end());
    part = {};
  }
  return all;
}

}  // namespace eagl
