#include "core/solver/inverse_trace.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/solver/matrix_free/definiteness.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/solver.hpp"

namespace eagl {
namespace {

std::optional<InverseTrace> dense_trace(int size, std::span<const Entry> a,
                                        std::span<const Entry> b, bool packed) {
  SparseInverse inverse(packed);
  const auto log_det = inverse.invert(size, a);
  if (!log_det) {
    return std::nullopt;
  }

  double trace = 0;
  for (const auto& [row, column, value] : b) {
    trace += (row == column ? 1 : 2) * value * inverse(row, column);
  }
  return InverseTrace{*log_det, trace};
}

std::optional<InverseTrace> local_trace(int size, std::span<const Entry> a,
                                        std::span<const Entry> b) {
  const Effort effort{std::min(10.0 * size, 1e6)};
  UnitMatrix unit;
  const double least = unit.assign(size, a) ? least_eigenvalue_bound(unit, effort) : 0;
  const auto accuracy = [&](int) { return std::sqrt(kInverseError * least); };
  LocalInverse inverse;
  if (least == 0 || (!b.empty() && !inverse.compute(unit, accuracy, effort))) {
    return std::nullopt;
  }
  const auto log_det = local_log_det(unit, least, kInverseError, effort);
  if (!log_det) {
    return std::nullopt;
  }

  std::vector<double> traces(column_runs(size));
  for_each_strip(size, kColumnRun, true, [&](int first, int last) {
    LocalSolve& solve = LocalSolve::own();
    int restored = -1;
    for (auto entry = std::ranges::lower_bound(b, first, {}, &Entry::column);
         entry != b.end() && entry->column < last; ++entry) {
      const auto [i, j, value] = *entry;
      if (std::exchange(restored, j) != j) {
        solve.restore(unit, j, inverse.nonzeros(j));
      }
      traces[first / kColumnRun] += (i == j ? 1 : 2) * value * unit.scales[i] * unit.scales[j] *
                                    solve.entry(i, inverse.nonzeros(i));
    }
  });
  return InverseTrace{*log_det, std::accumulate(traces.begin(), traces.end(), 0.0)};
}

}  // namespace

std::optional<InverseTrace> inverse_trace(const SparseSymmetric& a, const SparseSymmetric& b) {
  if (a.size <= kLargestKept) {
    return dense_trace(a.size, a.entries, b.entries, false);
  }

  Components components;
  components.find(a);
  const auto own_a = components.split(a);
  const auto own_b = components.split(b);
  InverseTrace total;
  for (int c = 0; c < components.count(); ++c) {
    const int size = static_cast<int>(components.members(c).size());
    auto part = size > kLargestKept ? local_trace(size, own_a[c], own_b[c]) : std::nullopt;
    if (!part) {
      // A packed triangle takes 4 bytes for each entry of the square, and its factors a few more.
      require_free_memory(4.4 * size * size);
      part = dense_trace(size, own_a[c], own_b[c], true);
    }
    if (!part) {
      return std::nullopt;
    }
    total = {total.log_det + part->log_det, total.trace + part->trace};
  }
  return total;
}

std::optional<double> log_det(const SparseSymmetric& a) {
  const auto found = inverse_trace(a, {a.size, {}});
  return found ? std::optional(found->log_det) : std::nullopt;
}

}  // namespace eagl
