#include "core/solver/matrix_free/candidates.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/stop.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl {
namespace {

// The margin, as a share of λ. A wider one lists more pairs, and a narrower one needs more accurate
// columns of W to show that the other pairs meet their conditions.
constexpr double kMarginShare = 0.08;

bool list_from_matrix(const Problem& problem, std::span<const int> members,
                      const std::atomic<bool>* stop, Candidates& found) {
  // A small component may list all of its pairs.
  const std::size_t most = std::max<std::size_t>(kMostStrongPairs * members.size(), 2'000'000);
  for (int j = 0; j < members.size() && found.pairs.size() <= most; ++j) {
    throw_if_stopped(stop);
    const double* covariance = problem.covariance.stored_column(members[j]);
    const double* lasso = problem.lasso_column(members[j]);
    for (int i = 0; i < j; ++i) {
      if (const int other = members[i]; std::abs(covariance[other]) > lasso[other] - found.margin) {
        found.pairs.push_back({i, covariance[other], lasso[other]});
      }
    }
    found.starts.push_back(found.pairs.size());
  }
  return found.pairs.size() <= most;
}

bool list_from_rows(const Problem& problem, std::span<const int> members,
                    const std::atomic<bool>* stop, Candidates& found) {
  const double level = (1 - kMarginShare) * problem.lasso.lambda;
  const std::vector<Entry>* strong = problem.pairs->above(problem.covariance, level, stop);
  if (strong == nullptr) {
    return false;
  }
  const int outside = problem.size - static_cast<int>(members.size());
  for (const int column : members) {
    const auto add = [&](int row, double covariance) {
      const auto end = members.begin() + std::min<std::size_t>(row + 1, members.size());
      const auto place = std::lower_bound(members.begin() + std::max(row - outside, 0), end, row);
      if (place != end && *place == row) {
        found.pairs.push_back(
            {static_cast<int>(place - members.begin()), covariance, problem.lasso_at(row, column)});
      }
    };
    const std::span<const int> exceptions = problem.lasso.exceptions(column);
    auto exception = exceptions.begin();
    const auto add_exceptions_before = [&](int row) {
      for (; exception != exceptions.end() && *exception <= row; ++exception) {
        if (*exception < row) {
          add(*exception, problem.covariance(*exception, column));
        }
      }
    };
    auto pair = std::ranges::lower_bound(*strong, column, {}, &Entry::column);
    for (; pair != strong->end() && pair->column == column; ++pair) {
      if (std::abs(pair->value) > level) {
        add_exceptions_before(pair->row);
        add(pair->row, pair->value);
      }
    }
    add_exceptions_before(column);
    found.starts.push_back(found.pairs.size());
  }
  return true;
}

}  // namespace

std::optional<Candidates> find_candidates(const Problem& problem, std::span<const int> members,
                                          const std::atomic<bool>* stop) {
  Candidates found{.margin = kMarginShare * problem.lasso.lambda};
  const auto list = problem.covariance.is_matrix() ? list_from_matrix : list_from_rows;
  if (!list(problem, members, stop, found)) {
    return std::nullopt;
  }
  return found;
}

}  // namespace eagl
