// An estimator that core has never heard of gets all that it declares.
#include <doctest/doctest.h>

#include <cmath>

#include "../objectives.hpp"
#include "core/estimators/registry.hpp"
#include "core/resampling/resampler.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/memory_need.hpp"
#include "core/selection/splits.hpp"
#include "core/selection/tables.hpp"

namespace eagl::test {
namespace {

// In each stratum the estimate is diagonal, with the entries 1 / (s_jj + γ). Variant 1 halves γ.
class ShrunkDiagonal : public Path {
 public:
  explicit ShrunkDiagonal(PathData& data) : data_(data), draw_(data.stream.uniform()) {}

  PointFit advance(double gamma) override {
    gamma_ = gamma;
    return vary(0);
  }

  PointFit vary(int variant) override {
    PointFit fit{.parameters = 1 / gamma_};
    double rows = 0;
    for (const FoldMoments& stratum : data_.strata) {
      rows += static_cast<double>(stratum.sample().n());
    }
    estimates_.clear();
    for (FoldMoments& stratum : data_.strata) {
      const double weight = static_cast<double>(stratum.sample().n()) / rows;
      SparseSymmetric& own = estimates_.emplace_back(sparse_identity(stratum.size()));
      for (Entry& entry : own.entries) {
        entry.value = 1 / (stratum.variances()[entry.row] + gamma_ / (1 + variant));
        fit.log_det += weight * std::log(entry.value);
      }
      fit.trace += weight * stratum.trace(own);
    }
    return fit;
  }

  const SparseSymmetric& precision() const override { return estimates_.front(); }

  // Of the last stratum: its first two precisions, an effect of 0.5, and the path's random number.
  std::vector<LayerTable> layers() const override {
    LayerTable table = {.name = "other",
                        .stratum = static_cast<int>(estimates_.size()) - 1,
                        .layers = {{"value", LayerRole::precision},
                                   {"effect", LayerRole::lagged},
                                   {"chance", LayerRole::probability},
                                   {"edge", LayerRole::graph}}};
    table.add({0, 0}, {estimates_.back().entries[0].value, 0.5, draw_, 0});
    table.add({1, 0}, {0, 0.5, draw_, 1});
    return {table};
  }

 private:
  PathData& data_;
  double draw_;
  double gamma_ = 0;
  std::vector<SparseSymmetric> estimates_;
};

Method shrunk_diagonal(int variants = 1) {
  Estimator declared = {
      .name = "shrunk",
      .traits = {"penalised"},
      .make_path = [](const Method&,
                      PathData& data) { return std::make_unique<ShrunkDiagonal>(data); },
      .needs = Needs::complete_rows,
      .memory = {.dense = false, .solves = false},
      .validate =
          [](const Method& method) {
            if (!method.penalize_diagonal) {
              refuse_input("penalize_diagonal", "there is nothing else to penalise");
            }
          },
      .top = [](const Method&, PathData& whole) { return GridTop{4.0 * whole.strata.size()}; },
      .variants = variants};
  return {.type = "shrunk", .supplied = std::make_shared<const Estimator>(std::move(declared))};
}

// Of 30 and 50 rows. The variables of the second have the scales 1, 2 and 3.
std::vector<Sample> two_strata(Scale scale, std::uint64_t seed = 1) {
  std::vector<Sample> strata = {
      {.rows = random_rows(30, 3, 1), .scale = scale},
      {.rows = random_rows(50, 3, 2) * Vector{{1, 2, 3}}.asDiagonal(), .scale = scale}};
  for (Sample& stratum : strata) {
    const Method method = shrunk_diagonal();
    split_for({&method, 1}, {.selectors = {Selector::cv, Selector::stars}},
              {seed, "strata", {stratum.n()}, "folds"}, stratum);
  }
  return strata;
}

Selection selected_by(Strata strata, const Method& method, Selector selector) {
  return estimate(strata, {&method, 1}, {.selectors = {selector}})[0].selections[0];
}

TEST_CASE("a declared estimator fits each stratum alone, from its own top, with its parameters") {
  const std::vector<Sample> strata = two_strata(Scale::none);
  const Selection all = selected_by(strata, shrunk_diagonal(), Selector::bic);
  REQUIRE(all.networks.size() == 2);
  for (std::size_t k = 0; k < strata.size(); ++k) {
    const Selection& found = all.networks[k];
    const auto rows = static_cast<double>(strata[k].n());
    const Eigen::ArrayXd variances = covariance_of(strata[k].rows).diagonal();
    REQUIRE(found.curve.size() > 3);
    CHECK(found.curve.front().gamma == 4);
    for (const auto& point : found.curve) {
      const Eigen::ArrayXd shrunk = variances + point.gamma;
      CHECK(point.criterion == doctest::Approx(std::log(rows) / point.gamma +
                                               rows * (variances / shrunk + shrunk.log()).sum()));
    }
  }
}

TEST_CASE("each layer is put in the units of its own stratum as its role says, and is stored") {
  const std::vector<Sample> strata = two_strata(Scale::standardize);
  const Vector variances = covariance_of(strata[1].rows).diagonal();
  Method method = shrunk_diagonal();
  method.gamma = 0.25;
  const Tables tables = result_tables(estimate(strata, {&method, 1}, {})[0], true, {});

  const Table& entries = tables.at("other/entries");
  CHECK(values_of<Integers>(tables.at("other/index"), "network") == Integers{1, 2});
  CHECK(values_of<Integers>(entries, "i") == Integers{1, 2, 1, 2});
  CHECK(values_of<Integers>(entries, "edge") == Integers{0, 1, 0, 1});
  CHECK(values_of<Doubles>(entries, "value")[2] == doctest::Approx(1 / 1.25 / variances[0]));
  CHECK(values_of<Doubles>(entries, "effect")[3] ==
        doctest::Approx(0.5 * std::sqrt(variances[0] / variances[1])));
}

TEST_CASE("a path's random stream follows the seed, whatever the selector") {
  const auto chance = [](std::uint64_t seed, Selector selector) {
    const Selection found = selected_by(two_strata(Scale::none, seed), shrunk_diagonal(), selector);
    return found.networks.at(0).tables.at(0).layers.at(2).values.at(0);
  };
  CHECK(chance(1, Selector::cv) == chance(1, Selector::stars));
  CHECK(chance(1, Selector::cv) != chance(2, Selector::cv));
}

TEST_CASE("declared variants are chosen by the folds, under any selector") {
  // So large a γ is too much for any fold, and half of it is better.
  const std::vector<Sample> strata = two_strata(Scale::correlation);
  Method method = shrunk_diagonal(2);
  method.grid = {100};
  CHECK(selected_by(strata, method, Selector::bic).networks.at(0).precision.entries[0].value ==
        doctest::Approx(1 / 51.0));
}

TEST_CASE("a declared estimator is validated, and refused its data, by its declaration") {
  Method method = shrunk_diagonal();
  CHECK_NOTHROW(validate(method));
  CHECK_NOTHROW(require_data(method, two_strata(Scale::none).front()));
  CHECK_THROWS_WITH(require_data(method, {.covariance = Matrix::Identity(3, 3), .covariance_n = 9}),
                    doctest::Contains("shrunk needs complete rows"));
  CHECK_NOTHROW(require_memory("shrunk", method, {10, 100'000}, {1, 2}));
  CHECK_THROWS_WITH(require_memory("ridge", {.type = "gridge"}, {10, 100'000}, {1, 2}),
                    doctest::Contains("dense matrices"));
  method.penalize_diagonal = false;
  CHECK_THROWS_WITH(validate(method), doctest::Contains("nothing else to penalise"));
}

TEST_CASE("the driver draws each stratum of a resample from that stratum, and deals its folds") {
  const Resampler halves = {
      .name = "halves",
      .draw = [](const Sample& all, std::int64_t,
                 RandomStream& stream) { return subsample(all, rows_at_random(all, 0.5, stream)); },
      .measure =
          [](const Resample& resample) {
            Tables tables;
            refit(resample, tables);
            for (const Sample& stratum : resample.strata) {
              append(tables["sizes"], "rows", stratum.n());
              append(tables["sizes"], "folds", stratum.fold_count());
            }
            return tables;
          }};
  const Tables tables =
      run_resample(halves, two_strata(Scale::none), {.method = shrunk_diagonal()}, 1, nullptr);
  CHECK(values_of<Integers>(tables.at("sizes"), "rows") == Integers{15, 25});
  CHECK(values_of<Integers>(tables.at("sizes"), "folds") == Integers{5, 5});
  CHECK(values_of<Integers>(tables.at("halves/index"), "count") == Integers{0, 0});
}

}  // namespace
}  // namespace eagl::test
