#include "core/bayes/sampler_kernels.hpp"

#include <doctest/doctest.h>

#include "../draws.hpp"
#include "../on_each_target.hpp"
#include "core/bayes/column_likelihood.hpp"
#include "core/bayes/delayed_inverse.hpp"
#include "core/bayes/edge_prior.hpp"

namespace eagl::test {
namespace {

TEST_CASE("the slab's density is that of its mixture of normal laws") {
  bayes::Slab slab = bayes::EdgePrior(10, 100).slab(0);
  for (int k = 0; k < bayes::kComponents; ++k) {
    slab.weights[k] = static_cast<float>(k + 1) / 136;
  }
  const auto obvious = [&](double x, double noise) {
    double sum = 0;
    for (int k = 0; k < bayes::kComponents; ++k) {
      const double variance = slab.variances[k] + noise;
      sum += slab.weights[k] * std::exp(-std::pow(x - slab.means[k], 2) / variance / 2) /
             std::sqrt(variance);
    }
    return sum;
  };
  on_each_target([&] {
    const std::vector<float> values = {-0.99F, -0.3F, 0, 0.01F, 0.12F, 0.7F};
    const std::vector<const bayes::Slab*> slabs(values.size(), &slab);
    std::vector<float> together(values.size());
    bayes::slab_densities(slabs.data(), values.data(), 6, together.data());
    bayes::Components terms;
    for (std::size_t k = 0; k < values.size(); ++k) {
      CHECK(together[k] / obvious(values[k], 0) == doctest::Approx(1).epsilon(1e-5));
      CHECK(bayes::slab_density(slab, values[k], 0.02F, terms) / obvious(values[k], 0.02) ==
            doctest::Approx(1).epsilon(1e-5));
    }
  });
}

TEST_CASE("a scan's numbers are uniform, and unrelated to their neighbours") {
  on_each_target([] {
    Eigen::ArrayXXf numbers(256, 256);
    RandomStream keys = stream(1);
    for (Index k = 0; k < numbers.cols(); ++k) {
      bayes::fill_uniforms(keys.bits(), 256, numbers.col(k).data());
    }
    CHECK((numbers.minCoeff() > 0 && numbers.maxCoeff() <= 1));
    for (const float share : {0.001F, 0.05F, 0.5F}) {
      CHECK(std::abs((numbers < share).cast<double>().mean() - share) < 4 * std::sqrt(share) / 256);
    }
    const Eigen::ArrayXXf z = std::sqrt(12.0F) * (numbers - 0.5F);
    CHECK(std::abs((z.topRows(255) * z.bottomRows(255)).mean()) < 4.0 / 256);
    CHECK(std::abs((z.leftCols(255) * z.rightCols(255)).mean()) < 4.0 / 256);
  });
}

TEST_CASE("a scan visits every pair that might get an edge, and few others") {
  constexpr int kSize = 203;
  const bayes::PaddedColumns columns(kSize, 4);
  const Matrix noise = normal_matrix(kSize, 3, 2);
  for (int k = 0; k < 4; ++k) {
    columns[k].setConstant(k == 3 ? -HUGE_VAL : 0);
  }
  columns[0].head(kSize) = 1 + noise.col(0).array().square();
  columns[1].head(kSize) = 0.05 * noise.col(1);
  columns[2].head(kSize) = 15 * noise.col(2);
  columns[3].head(kSize) = -3;
  columns[0][77] = 0;
  columns[3][77] = HUGE_VAL;
  const bayes::ColumnLikelihood likelihood{100, {100, 100, {}}};
  const bayes::Place place = likelihood.place(0.8, -10);

  on_each_target([&] {
    std::vector<float> uniforms(208);
    bayes::fill_uniforms(5, 208, uniforms.data());
    const bayes::PairScan scan = {columns[0].data(),
                                  columns[1].data(),
                                  columns[2].data(),
                                  columns[3].data(),
                                  uniforms.data(),
                                  columns.length(),
                                  100,
                                  place.rest,
                                  place.scale.mode,
                                  place.scale.variance};
    int visited = 0;
    for (int i = 0; i < kSize; ++i) {
      const bayes::Line line = {columns[0][i], columns[1][i], columns[2][i]};
      const double margin =
          i == 77 ? 1
                  : columns[3][i] - likelihood.near(place, line, 0).at(0) - std::log(uniforms[i]);
      const bool visits = bayes::next_candidate(scan, i) == i;
      visited += visits ? 1 : 0;
      CHECK((visits ? margin > -0.07 : margin < 0));
    }
    CHECK((10 < visited && visited < kSize / 3));
    CHECK(bayes::next_candidate(scan, kSize) == columns.length());
  });
}

TEST_CASE("delayed updates of the inverse equal those that are made at once") {
  for (const int size : {3, 29, 390}) {
    on_each_target([&] {
      bayes::DelayedInverse delayed(size);
      Matrix obvious = Matrix::Identity(size, size);
      const bayes::PaddedColumns work(size, 1);
      bayes::PaddedVector column = work[0];
      double error = 0;
      for (int step = 0; step < 30; ++step) {
        const int j = step * 37 % size;
        const Vector own = obvious.col(j);
        error = std::max(error, std::abs(delayed.leave_out(j, column) * own[j] - 1));
        error = std::max(error, largest_difference(column.head(size).matrix(), -own / own[j]));
        if (step % 7 == 6) {
          delayed.put_back();
          delayed.scale(j, 1.1);
          obvious.row(j) *= 1.1;
          obvious.col(j) *= 1.1;
          continue;
        }
        Vector term = 0.1 * normal_matrix(size, 1, step);
        term[j] = -1;
        column.head(size) = term;
        delayed.add(column, 1.5);
        for (int k = 0; k < size; ++k) {
          obvious.col(k) += 1.5 * term[k] * term - own[k] / own[j] * own;
        }
      }
      CHECK(largest_difference(delayed.diagonal().head(size).matrix(), obvious.diagonal()) < 1e-12);
      delayed.flush();
      for (int j = 0; j < size; ++j) {
        error = std::max(error,
                         largest_difference(delayed.upper(j).matrix(), obvious.col(j).head(j + 1)));
      }
      CHECK(error < 1e-12);
    });
  }
}

}  // namespace
}  // namespace eagl::test
