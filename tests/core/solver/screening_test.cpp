#include "core/solver/screening.hpp"

#include <doctest/doctest.h>

#include <set>

#include "../objectives.hpp"
#include "../on_each_target.hpp"
#include "core/solver/components.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl::test {
namespace {

using PairSet = std::set<std::pair<int, int>>;

Matrix centred_rows(int n, int p, unsigned seed) {
  const Matrix rows = random_rows(n, p, seed);
  return rows.rowwise() - rows.colwise().mean();
}

CovarianceView unformed(const Matrix& rows) {
  return CovarianceView::of_rows(rows.data(), static_cast<int>(rows.rows()),
                                 static_cast<int>(rows.cols()));
}

PairSet pairs_over(const Matrix& covariance, double level) {
  PairSet pairs;
  for (int j = 0; j < covariance.cols(); ++j) {
    for (int i = 0; i < j; ++i) {
      if (std::abs(covariance(i, j)) > level) {
        pairs.emplace(i, j);
      }
    }
  }
  return pairs;
}

TEST_CASE("screening misses no pair and lets few others through, on every target") {
  for (const auto& [n, p] : {std::pair(3, 5), {41, 33}, {128, 300}, {7, 530}}) {
    Matrix rows = centred_rows(n, p, p);
    rows.col(1) = -rows.col(0);
    rows.col(2) *= 1e-30;
    rows.col(3).setZero();
    rows.col(4) = 30 * (Vector::Unit(n, 0) - Vector::Constant(n, 1.0 / n));
    const Matrix covariance = covariance_of(rows);
    const Vector deviations = covariance.diagonal().cwiseSqrt();

    // Just under an entry is where rounding would lose it.
    for (const double level : {std::abs(covariance(0, p - 1)) * (1 - 1e-12), 0.3, 1.5}) {
      const PairSet expected = pairs_over(covariance, level);
      on_each_target([&, p = p] {
        const Screening screening(unformed(rows));
        PairSet found;
        int wrong = 0;
        for (int strip = 0; strip < screening.strips(); ++strip) {
          screening.search(strip, level, [&](int i, int j) {
            wrong += j >= p || !found.emplace(i, j).second ||
                     std::abs(covariance(i, j)) < level - 1e-3 * deviations[i] * deviations[j];
          });
        }
        CHECK(wrong == 0);
        CHECK(std::ranges::includes(found, expected));
      });
    }
  }
}

TEST_CASE("the strong pairs are exact and in order, and shares of them make up the whole") {
  const Matrix rows = centred_rows(60, 900, 1);
  const Matrix covariance = covariance_of(rows);
  const Matrix above = covariance.triangularView<Eigen::StrictlyUpper>();
  StrongPairs pairs;
  const double largest = pairs.largest(unformed(rows), nullptr);
  CHECK(largest == doctest::Approx(above.cwiseAbs().maxCoeff()).epsilon(1e-13));

  const double level = largest / 2;
  const std::vector<Entry>* list = pairs.above(unformed(rows), level, nullptr);
  REQUIRE(list != nullptr);
  CHECK(std::ranges::is_sorted(*list, {}, column_then_row));
  PairSet found;
  double error = 0;
  for (const auto& [i, j, value] : *list) {
    found.emplace(i, j);
    error = std::max(error, std::abs(value - covariance(i, j)));
  }
  CHECK(error < 1e-12);
  CHECK(std::ranges::includes(found, pairs_over(covariance, level)));
  CHECK(pairs.above(unformed(rows), 1e-6, nullptr) == nullptr);

  for (const int shares : {1, 3, 7}) {
    std::multiset<std::pair<int, int>> united;
    for (int share = 0; share < shares; ++share) {
      const PairList own = screen_share(unformed(rows), level, share, shares, nullptr);
      for (const Entry& pair : own.value_or(std::vector<Entry>())) {
        united.emplace(pair.row, pair.column);
      }
    }
    CHECK(std::ranges::equal(united, pairs_over(covariance, level)));
  }
}

TEST_CASE("the components from the rows are those from the matrix") {
  const int p = 700;
  const Matrix rows = centred_rows(50, p, 2);
  const Matrix covariance = covariance_of(rows);
  const auto partition = [&](const CovarianceView& view, double lambda) {
    StrongPairs pairs;
    Problem problem{.size = p, .covariance = view, .pairs = &pairs};
    problem.lasso.lambda = lambda;
    problem.lasso.set_exceptions(p, std::vector<Entry>{{5, 6, HUGE_VAL}, {0, p - 1, 0}});
    Components components;
    components.find(problem);
    std::set<std::vector<int>> parts;
    for (int c = 0; c < components.count(); ++c) {
      parts.emplace(components.members(c).begin(), components.members(c).end());
    }
    return parts;
  };
  std::set<std::size_t> counts;
  for (const double lambda : {100.0, 3.0, 1.5, 0.7, 0.3, 0.05}) {
    const auto expected = partition(CovarianceView::of_matrix(covariance.data(), p), lambda);
    CHECK(partition(unformed(rows), lambda) == expected);
    counts.insert(expected.size());
  }
  CHECK(counts.size() > 3);
}

}  // namespace
}  // namespace eagl::test
