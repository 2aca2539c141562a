#include "core/solver/matrix_free/local_inverse.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/memory.hpp"

namespace eagl {

// The columns are solved in rounds, each an even sample of them, so that a hopeless matrix is given
// up early. The work allowed so far grows with each round. Whether a sum passes its bound does not
// depend on the order of its terms, so the outcome does not depend on the threads.
bool solve_columns(const UnitMatrix& a, bool leading, const std::function<double(int)>& accuracy,
                   const Effort& effort, const std::function<void(int, const LocalSolve&)>& take,
                   const std::function<void(double)>& progress) {
  const int runs = column_runs(a.size);
  const int rounds = std::clamp(runs / 8, 1, 32);
  std::atomic<std::int64_t> work = 0;
  std::atomic<bool> failed = false;
  for (int round = 0; round < rounds && !failed; ++round) {
    const auto allowed =
        static_cast<std::int64_t>(effort.work * a.size * (round + 2) / (rounds + 1));
    for_each_index((runs - round + rounds - 1) / rounds, true, [&](int k) {
      throw_if_stopped(effort.stop);
      LocalSolve& solve = LocalSolve::own();
      const int first = (k * rounds + round) * kColumnRun;
      std::int64_t own = 0;
      for (int j = first; j < std::min(first + kColumnRun, a.size) && !failed; ++j) {
        if (!solve.run(a, leading ? j + 1 : a.size, j, accuracy(j), allowed - work - own,
                       effort.stop)) {
          failed = true;
          return;
        }
        own += solve.work();
        take(j, solve);
      }
      if ((work += own) > allowed) {
        failed = true;
      }
    });
    if (progress && !failed) {
      progress((round + 1.0) / rounds);
    }
  }
  return !failed;
}

bool LocalInverse::compute(const UnitMatrix& a, const std::function<double(int)>& accuracy,
                           const Effort& effort) {
  columns_.resize(a.size);
  runs_.assign(column_runs(a.size), {});
  std::atomic<std::size_t> stored = 0;

  const auto take = [&](int j, const LocalSolve& solve) {
    thread_local std::vector<ColumnEntry> nonzeros;
    if (j % kColumnRun == 0) {
      nonzeros.clear();
    }
    double squares = 0;
    solve.for_each([&](int row, float value, double) {
      if (value != 0) {
        nonzeros.push_back({row, value});
        squares += static_cast<double>(value) * value;
      }
    });
    columns_[j] = {solve.residual_norm(), std::sqrt(squares), solve.own_entry(), nonzeros.size()};
    if ((j + 1) % kColumnRun == 0 || j + 1 == a.size) {
      runs_[j / kColumnRun] = nonzeros;
      stored += nonzeros.size();
    }
  };
  return solve_columns(a, false, accuracy, effort, take, [&](double share) {
    const auto bytes = static_cast<double>(stored * sizeof(ColumnEntry));
    if (share < 1) {
      require_free_memory(bytes / share, bytes);
    }
  });
}

}  // namespace eagl
