// The slab sweeps and the coarse path, against dense algebra and a slow solver.
#include <doctest/doctest.h>

#include <array>
#include <numeric>

#include "../objectives.hpp"
#include "../on_each_target.hpp"
#include "core/solver/dense/coarse_path.hpp"
#include "core/solver/dense/sampled_kkt.hpp"
#include "core/solver/dense/sweep.hpp"
#include "core/solver/solver.hpp"

namespace eagl::test {
namespace {

Problem lasso_problem(const Matrix& covariance, double lambda, const Matrix* weights = nullptr) {
  const int p = static_cast<int>(covariance.rows());
  Problem problem{.size = p, .covariance = CovarianceView::of_matrix(covariance.data(), p)};
  problem.lasso.lambda = lambda;
  problem.lasso.weights = weights != nullptr ? weights->data() : nullptr;
  problem.diagonal.assign(p, {.lasso = lambda});
  return problem;
}

template <class Value>
void check_tile_kernels() {
  constexpr int kLine = kLineLength<Value>;
  constexpr std::size_t kStride = std::size_t{3} * kLine;
  const auto entry = [](int i, int j) { return as_stored<Value>((i - 3.0F * j) / 200); };
  on_each_target([&] {
    Buffer<Value> source;
    Buffer<Value> target;
    source.reserve(kStride * kLine);
    for (int j = 0; j < kLine; ++j) {
      for (int i = 0; i < kLine; ++i) {
        source.data()[j * kStride + i] = entry(i, j);
      }
    }
    slab_kernels<Value>().transpose(source.data(), kStride, target.reserve(kStride * kLine), kLine);
    int wrong = 0;
    for (int at = 0; at < kLine * kLine; ++at) {
      wrong += target.data()[at] != entry(at / kLine, at % kLine) ? 1 : 0;
    }

    for (const int size : {1, 16, 37}) {
      Value* half = source.reserve(half_gram_offset(size));
      for (int b = 0; b < size; ++b) {
        for (int a = 0; a < half_gram_length(b); ++a) {
          half[half_gram_offset(b) + a] = entry(std::min(a, b), std::max(a, b));
        }
      }
      const int stride = padded<float>(size);
      Buffer<float> gram;
      slab_kernels<Value>().expand(half, size, gram.reserve(std::size_t{1} * stride * stride));
      for (int at = 0; at < stride * stride; ++at) {
        const auto [a, b] = std::minmax({at % stride, at / stride});
        wrong += std::abs(gram.data()[at] - (b < size ? (a - 3.0F * b) / 200 : 0)) > 1e-4F ? 1 : 0;
      }
    }
    CHECK(wrong == 0);
  });
}

TEST_CASE("tiles are transposed and Gram matrices expanded on every target") {
  check_tile_kernels<float>();
  check_tile_kernels<Fixed>();
}

TEST_CASE("a sum in fixed point may pass its range on the way, and have factors over 1") {
  constexpr int kLine = kLineLength<Fixed>;
  on_each_target([] {
    Buffer<Fixed> room;
    Fixed* w = room.reserve(std::size_t{5} * kLine);
    for (int i = 0; i < kLine; ++i) {
      w[i] = w[kLine + i] = as_stored<Fixed>(0.9F);
      w[2 * kLine + i] = as_stored<Fixed>(-1 + 0.01F * static_cast<float>(i));
      w[3 * kLine + i] = w[4 * kLine + i] = 0;
    }
    // 1.5 w₀ + 0.5 w₁ + 1.5 w₂, with the factors halved.
    const std::array<std::uint16_t, 4> columns = {0, 1, 2, 0};
    const std::array<Fixed, 4> factors = {24576, 8192, 24576, 0};
    const std::array<TermRange, 1> terms = {{{0, 4, 1}}};
    const std::array<KnownEntry<Fixed>, 2> known = {{{0, 5, 77}, {1, 0, 0}}};
    Fixed* steps = w + std::ptrdiff_t{4} * kLine;
    slab_kernels<Fixed>().update_strip(
        {w, kLine, 1, 3, terms, columns.data(), factors.data(), known.data(), 1, steps});
    for (int i = 0; i < kLine; ++i) {
      const double expected = i == 5 ? 77 : (0.3 + 0.015 * i) * kUnit<Fixed>;
      CHECK(std::abs(w[3 * kLine + i] - expected) < 5);
      CHECK(steps[i] == w[3 * kLine + i]);
    }
  });
}

TEST_CASE("the coarse path follows the solution down and back up, on every target") {
  const int p = 70;
  const Matrix rows = random_rows(40, p, 1);
  const Matrix covariance = covariance_of(rows);
  Matrix weights = Matrix::Ones(p, p);
  SUBCASE("without weights") {}
  SUBCASE("with free, light and forbidden pairs") {
    for (int i = 0; i + 9 < p; i += 3) {
      weights(i, i + 9) = weights(i + 9, i) = 0;
      weights(i, i + 2) = weights(i + 2, i) = 0.5;
      weights(i, i + 1) = weights(i + 1, i) = 1e6;
    }
  }
  const double last = 0.3;
  Objective objective = printed_objective("glasso", covariance, last, 1);
  objective.lasso.array() *= weights.array();
  const Matrix expected = solve_slowly(objective);
  const Matrix held_out = random_rows(7, p, 2);
  const Matrix test = held_out.transpose() * held_out;
  const auto at = [&](double lambda) { return lasso_problem(covariance, lambda, &weights); };

  on_each_target([&] {
    CoarsePath path(at(last), nullptr);
    const int steps = static_cast<int>(std::log(path.lambda() / last) / std::log(1.13));
    for (int k = steps; k >= -2; --k) {
      REQUIRE(path.step(at(last * std::pow(1.13, k)), false) > 0);
    }
    REQUIRE(path.step(at(last / 1.13), false) > 0);
    REQUIRE(path.step(at(last), true) > 0);

    const Matrix found = to_dense(path.precision());
    CHECK((found - expected).norm() < 0.01 * expected.norm());
    CHECK(path.penalty() ==
          doctest::Approx(p - covariance.cwiseProduct(expected).sum()).epsilon(0.01));
    CHECK(path.trace_with(test) == doctest::Approx(test.cwiseProduct(found).sum()));
    CHECK(path.trace_with_rows(held_out) ==
          doctest::Approx(test.cwiseProduct(found).sum()).epsilon(1e-4));
  });
}

TEST_CASE("the coarse path gives up where lambda is under its rounding") {
  const Matrix covariance = covariance_of(random_rows(20, 40, 1));
  CoarsePath path(lasso_problem(covariance, 1), nullptr);
  while (path.lambda() > 1e-6 &&
         path.step(lasso_problem(covariance, path.lambda() / 1.13), false)) {
  }
  CHECK(path.lambda() > 1e-5);
  CHECK(path.lambda() < 0.1);
}

// Its size is no whole number of lines, and its storage ends with its last column.
struct SweptComponent {
  SweptComponent(const Problem& problem, int sweeps, bool in_slabs) : members(problem.size) {
    std::iota(members.begin(), members.end(), 0);
    const std::size_t room = std::size_t{1} * problem.size * column_stride<float>(problem.size);
    component.load(problem, members, {}, 0, {w.reserve(room), s.reserve(room), nullptr});
    for (int count = 0; count < sweeps; ++count) {
      REQUIRE(sweep(component, {.accuracy = 1e-6, .in_slabs = in_slabs && count > 1}, nullptr) >=
              0);
    }
    component.extract(precision.entries);
    precision.size = problem.size;
  }

  std::vector<int> members;
  Buffer<float> w;
  Buffer<float> s;
  DenseComponent<float> component;
  SparseSymmetric precision;
};

TEST_CASE("sweeps in slabs meet the optimality conditions on every target") {
  const Matrix covariance = covariance_of(random_rows(40, 203, 3));
  const Problem problem = lasso_problem(covariance, 0.4);
  const Objective objective = printed_objective("glasso", covariance, 0.4, 1);
  CHECK(kkt_violation(objective, to_dense(SweptComponent(problem, 2, true).precision)) > 1e-3);
  on_each_target([&] {
    CHECK(kkt_violation(objective, to_dense(SweptComponent(problem, 50, true).precision)) < 1e-4);
  });
}

// A W of over 25 MB is packed, and 220 members in each set do not fit one slab's room.
TEST_CASE("a sweep in packed and narrowed slabs gives the closed form") {
  // Blocks of equal correlations r have the solution W = S - λ, and β = w / (d + (m - 2) w).
  const int p = 2860;
  const int blocks = 13;
  const int members = p / blocks;
  const float r = 0.6F;
  const float lambda = 0.2F;
  const std::size_t stride = column_stride<float>(p);
  const auto expected = [&](int i, int j) {
    return i == j ? 1 + lambda : i % blocks == j % blocks ? r - lambda : 0;
  };
  Buffer<float> room;
  float* w = room.reserve((p + 1) * stride);
  std::fill_n(w, (p + 1) * stride, 0.0F);
  std::vector<WorkingSet<float>> sets(p);
  for (int j = 0; j < p; ++j) {
    sets[j].resize(members - 1);
    for (int i = 0, a = 0; i < p; ++i) {
      const bool linked = i % blocks == j % blocks;
      w[j * stride + i] = linked ? expected(i, j) : 1e-3F;
      if (linked && i != j) {
        sets[j].rows()[a] = i;
        sets[j].betas()[a] = 0;
        sets[j].covariances()[a] = r;
        sets[j].penalties()[a++] = lambda;
      }
    }
  }
  std::vector<float> diagonal(p, 1 + lambda);
  REQUIRE(sweep_in_slabs<float>({p, stride, w, diagonal.data(), w + p * stride,
                                 [&](int j) -> WorkingSet<float>& { return sets[j]; },
                                 [&](int, double) { return 1 + lambda; }},
                                1e-5, 1, nullptr));

  // The entries between blocks shrink by Σβ, which is just under 1, in each of two updates.
  const float beta = (r - lambda) / (1 + lambda + (members - 2) * (r - lambda));
  int wrong = 0;
  for (int j = 0; j < p; ++j) {
    wrong += std::abs(sets[j].betas()[j % (members - 1)] - beta) > 1e-5F ? 1 : 0;
    for (int i = 0; i < p; ++i) {
      const float entry = w[j * stride + i];
      const bool right = i % blocks == j % blocks ? std::abs(entry - expected(i, j)) < 1e-5F
                                                  : entry > 0.95e-3F && entry < 0.993e-3F;
      wrong += right && entry == w[i * stride + j] ? 0 : 1;
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("a sample of the certificate is near the whole of it") {
  const Matrix covariance = covariance_of(random_rows(40, 203, 3));
  const Problem problem = lasso_problem(covariance, 0.4);
  for (const int sweeps : {6, 9}) {
    const SweptComponent swept(problem, sweeps, false);
    const double whole =
        kkt_violation(printed_objective("glasso", covariance, 0.4, 1), to_dense(swept.precision));
    const double guess = sampled_kkt(swept.component, swept.precision.entries);
    CHECK(guess < 1.2 * whole);
    CHECK(guess > whole / 5);
  }
}

}  // namespace
}  // namespace eagl::test
