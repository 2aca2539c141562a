#include "core/solver/matrix_free/definiteness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/linalg/parallel.hpp"

namespace eagl {
namespace {

// Far more than sums in double precision lose.
constexpr double kEigenvalueRounding = 1e-10;

// With B the magnitudes of the entries off the diagonal, λ_min ≥ 1 - ρ(B). For any positive v,
// ρ(B) ≤ max (Bv)_i / v_i (Collatz and Wielandt), and power iteration tightens that. It is exact in
// the limit for trees, and wherever no partial correlation is negative.
double bound_by_magnitudes(const UnitMatrix& a) {
  // The bound holds after any step, so the iteration ends once it gains little, or is hopeless.
  constexpr int kMostPowerSteps = 40;
  constexpr double kLeastPowerGain = 0.03;
  constexpr int kFewestToShare = 4096;  // a step is too brief for threads on fewer columns
  std::vector<double> v(a.size, 1);
  std::vector<double> next(a.size);
  std::vector<double> ratios(column_runs(a.size));
  double bound = -HUGE_VAL;
  for (int step = 0; step < kMostPowerSteps; ++step) {
    for_each_strip(a.size, kColumnRun, a.size > kFewestToShare, [&](int first, int last) {
      double largest = 0;
      for (int j = first; j < last; ++j) {
        double sum = 0;
        for (std::size_t k = a.starts[j]; k < a.starts[j + 1]; ++k) {
          sum += std::abs(a.values[k]) * v[a.rows[k]];
        }
        largest = std::max(largest, sum / v[j]);
        next[j] = v[j] / 2 + sum;
      }
      ratios[first / kColumnRun] = largest;
    });
    const double before = std::exchange(bound, 1 - std::ranges::max(ratios) - kEigenvalueRounding);
    if (bound - before < kLeastPowerGain * std::abs(bound) || bound < -1e6) {
      break;
    }
    v.swap(next);
  }
  return bound;
}

// ‖|M|‖₂ ≤ √(‖M‖₁ ‖M‖∞). The sums are whole numbers of a small unit, rounded up, so that they do
// not depend on the order in which threads add to them.
class MagnitudeNorm {
 public:
  explicit MagnitudeNorm(int size) : rows_(size), columns_(size) {}

  void add(int row, int column, double value) {
    const auto units = static_cast<std::uint64_t>(std::ceil(std::abs(value) / kUnit));
    if (units > 0) {
      rows_[row].fetch_add(units, std::memory_order_relaxed);
      columns_[column] += units;
    }
  }

  double bound() const {
    const std::uint64_t row = *std::ranges::max_element(rows_);
    return kUnit *
           std::sqrt(static_cast<double>(row) * static_cast<double>(std::ranges::max(columns_)));
  }

 private:
  static constexpr double kUnit = 0x1p-32;

  std::vector<std::atomic<std::uint64_t>> rows_;
  std::vector<std::uint64_t> columns_;
};

// Let column j of the triangle Z solve the leading submatrix that ends with j, scaled to z'Az = 1,
// and let R hold the residuals above the diagonal. Then Z'AZ = I - U - U' with |U| ≤ |Z|'|R|, and
// so λ_min ≥ (1 - 2 ‖|Z|‖ ‖|R|‖) / ‖|Z|‖². This works for any positive definite A, if R is small
// enough.
double bound_by_inverse_factor(const UnitMatrix& a, const Effort& effort) {
  // The first attempt is rough. If the residuals take too large a share of the bound, the next one
  // is as much more accurate as should bring that share down to the aim.
  constexpr double kMostLostShare = 0.7;
  constexpr double kAimedLostShare = 0.2;
  double accuracy = 3e-3;
  for (int attempt = 0; attempt < 3; ++attempt) {
    MagnitudeNorm factor(a.size);
    MagnitudeNorm residuals(a.size);
    std::atomic<bool> positive = true;
    const auto take = [&](int j, const LocalSolve& solve) {
      const double square =
          2 * solve.value(j) - solve.own_entry();  // w'Aw, at least 1 if w is exact
      if (!(square > 0.1 && square < 1e8)) {
        positive = false;
        return;
      }
      const double scale = 1 / std::sqrt(square);
      solve.for_each([&](int row, float value, double residual) {
        factor.add(row, j, value * scale);
        residuals.add(row, j, row < j ? residual * scale : 0);
      });
    };
    if (!solve_columns(
            a, true, [=](int) { return accuracy; }, effort, take) ||
        !positive) {
      return 0;
    }
    const double loss = 2 * factor.bound() * residuals.bound();
    if (loss < kMostLostShare) {
      return (1 - loss) / factor.bound() / factor.bound() - kEigenvalueRounding;
    }
    accuracy *= kAimedLostShare / loss;
  }
  return 0;
}

}  // namespace

double least_eigenvalue_bound(const UnitMatrix& a, const Effort& effort) {
  // A weak bound makes every later solve dearer, so under this the costly one is tried too.
  constexpr double kUsefulBound = 0.02;
  const double cheap = bound_by_magnitudes(a);
  return cheap > kUsefulBound ? cheap : std::max({cheap, bound_by_inverse_factor(a, effort), 0.0});
}

// Pivot j of A's Cholesky factorisation is 1 over the last entry of its leading submatrix's
// inverse, which is at least 1. The solve falls short of that by r'A⁻¹r, for which r'r stands in.
std::optional<double> local_log_det(const UnitMatrix& a, double least_eigenvalue, double error,
                                    const Effort& effort) {
  std::vector<double> logs(a.size);
  const double accuracy = std::sqrt(error * std::min(least_eigenvalue, 1.0));
  const auto take = [&](int j, const LocalSolve& solve) {
    const double entry = solve.own_entry() + solve.residual_norm() * solve.residual_norm();
    logs[j] = -std::log(entry) - 2 * std::log(a.scales[j]);
  };
  if (!solve_columns(
          a, true, [=](int) { return accuracy; }, effort, take)) {
    return std::nullopt;
  }
  return std::accumulate(logs.begin(), logs.end(), 0.0);
}

}  // namespace eagl
