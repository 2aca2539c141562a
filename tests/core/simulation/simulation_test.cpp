#include <doctest/doctest.h>

#include <algorithm>

#include "../draws.hpp"
#include "core/simulation/metrics.hpp"

namespace eagl::test {
namespace {

std::map<std::string_view, double> named_metrics(const SparseSymmetric& estimate,
                                                 const SparseSymmetric& truth) {
  const std::vector<double> values = evaluate_metrics({estimate}, truth, usual_metrics());
  std::map<std::string_view, double> named;
  for (std::size_t k = 0; k < values.size(); ++k) {
    named[metrics()[k].name] = values[k];
  }
  return named;
}

Matrix inverse(const Matrix& matrix) {
  return map_eigenvalues(matrix, [](double d) { return 1 / d; });
}

TEST_CASE("every model is positive definite, with unit diagonal and ordered entries") {
  for (int model = 1; model <= 7; ++model) {
    for (const int p : {10, 37, 200}) {
      const SparseSymmetric truth = paper_truth(model, p);
      const Matrix dense = to_dense(truth);
      CHECK(dense.diagonal() == Vector::Ones(p));
      CHECK(eigenvalues(dense)(0) > 0);
      CHECK((to_sparse(dense) == truth));
      CHECK((truth == paper_truth(model, p, 2)) == (model < 4 || model == 7));
    }
  }
  for (const char* type : {"band", "rotations", "erdos-renyi", "scale-free"}) {
    CHECK(to_dense(true_precision({type}, 1, stream(1))) == Matrix::Ones(1, 1));
  }
  CHECK(edge_count(true_precision({"rotations", {{"density", {1}}}}, 9, stream(1))) == 36);
}

TEST_CASE("the models have the paper's edges and weights") {
  const auto edges = [](int model) { return edge_count(paper_truth(model, 200)); };
  CHECK(edges(1) == 199);
  CHECK(edges(2) == 199 + 198);
  CHECK(edges(3) == 4 * 50 * 49 / 2);
  CHECK(2 * edges(4) + 200 >= 20000);
  CHECK(2 * edges(4) + 200 < 20800);
  CHECK(std::abs(edges(5) - 1990) < 4 * std::sqrt(1990 * 0.9));
  CHECK(edges(6) == 199);
  CHECK(edges(7) == 190);

  CHECK(to_dense(paper_truth(2, 200))(7, 9) == 0.35);
  CHECK(to_dense(paper_truth(3, 200))(50, 53) == doctest::Approx(0.216));
  // A star with 19 leaves has the eigenvalues ±0.3 √19.
  CHECK(to_dense(paper_truth(7, 200))(20, 39) ==
        doctest::Approx(0.3 / (0.3 * std::sqrt(19) + 0.2)));
  // With d on the diagonal before rescaling, edges are 0.3 / d and the least eigenvalue 0.2 / d.
  const Matrix tree = to_dense(paper_truth(6, 200));
  CHECK(eigenvalues(tree)(0) / tree(0, 1) == doctest::Approx(0.2 / 0.3));
}

TEST_CASE("each model knows its number of entries before it is built") {
  for (const ModelType& type : model_types()) {
    const Model model = {std::string(type.name)};
    const SparseSymmetric built = true_precision(model, 120, {7, "size", {}, "truth"});
    CAPTURE(type.name);
    CHECK(truth_size(model, 120).entries / static_cast<double>(built.entries.size()) ==
          doctest::Approx(1).epsilon(0.1));
  }
}

TEST_CASE("two thirds of a scale-free tree are leaves") {
  std::vector<int> degrees(6000);
  for (const Entry& edge : partial_correlations(paper_truth(6, 6000))) {
    ++degrees[edge.row];
    ++degrees[edge.column];
  }
  CHECK(std::abs(std::count(degrees.begin(), degrees.end(), 1) - 4000) < 120);
}

TEST_CASE("a bad model is refused with its option, value and rule") {
  const auto refused = [](const Model& model, const char* message) {
    CHECK_THROWS_WITH_AS(true_precision(model, 20, stream(1)), doctest::Contains(message),
                         std::invalid_argument);
  };
  refused({"ring"}, "'ring'; choose from band, blocks");
  refused({"band", {{"width", {1}}}}, "no option 'width'");
  refused({"band", {{"values", {}}}}, "needs at least one");
  refused({"band", {{"values", {1, NAN}}}}, "values is nan");
  refused({"band", {{"values", {0, 1}}}}, "must be positive");
  refused({"band", {{"values", {1, 0.6}}}}, "not positive definite");
  refused({"hubs", {{"hubs", {2.5}}}}, "hubs is 2.5, and must be a whole number above 0");
  refused({"hubs", {{"hubs", {21}}}}, "at most p = 20");
  refused({"erdos-renyi", {{"probability", {2}}}}, "above 0 and at most 1");
}

TEST_CASE("rows have the inverse of the true matrix as their covariance") {
  constexpr int n = 40000;
  for (const int model : {2, 4, 6}) {
    const SparseSymmetric truth = paper_truth(model, 12);
    const Matrix root = map_eigenvalues(to_dense(truth), [](double d) { return std::sqrt(d); });
    Matrix whitened;
    cross_product(product(Gaussian(truth).draw(n, stream(model)), root), 1.0 / n, whitened);
    CHECK(largest_difference(whitened, Matrix::Identity(12, 12)) < 5 * std::sqrt(2.0 / n));
  }
  CHECK_THROWS_AS(Gaussian(to_sparse(Matrix{{1, 2}, {2, 1}})), std::invalid_argument);
}

TEST_CASE("the losses agree with their dense formulas") {
  for (int model = 1; model <= 7; ++model) {
    const Matrix truth = to_dense(paper_truth(model, 40));
    const Matrix estimate = 1.3 * to_dense(paper_truth(model % 7 + 1, 40));
    const Matrix error = estimate - truth;
    const double log_ratio =
        (eigenvalues(estimate).array().log() - eigenvalues(truth).array().log()).sum();
    const std::map<std::string_view, double> expected = {
        {"kll", product(inverse(truth), estimate).trace() - log_ratio - 40},
        {"rkll", product(inverse(estimate), truth).trace() + log_ratio - 40},
        {"frobenius", error.norm()},
        {"spectral", eigenvalues(error).cwiseAbs().maxCoeff()},
        {"l1", error.cwiseAbs().colwise().sum().maxCoeff()},
        {"rte", 0.3}};
    auto values = named_metrics(to_sparse(estimate), to_sparse(truth));
    for (const auto& loss : expected) {
      CHECK(values[loss.first] == doctest::Approx(loss.second).epsilon(1e-10));
    }
  }
}

TEST_CASE("umcc and ba count all entries, and precision and recall only edges") {
  Matrix estimate = Matrix::Identity(4, 4);
  estimate(0, 1) = estimate(0, 3) = 0.1;
  // Of 16 entries, 6 are true positives, 2 false positives, 4 false and 4 true negatives.
  auto values = named_metrics(to_sparse(estimate), paper_truth(1, 4));
  CHECK(values["umcc"] == doctest::Approx((16 / std::sqrt(8 * 10 * 6 * 8) + 1) / 2));
  CHECK(values["ba"] == doctest::Approx((6.0 / 10 + 4.0 / 6) / 2));
  CHECK(values["precision"] == 0.5);
  CHECK(values["recall"] == 1.0 / 3);
}

TEST_CASE("a metric is NaN only where it is undefined") {
  const SparseSymmetric truth = paper_truth(1, 2);
  for (const auto& metric : named_metrics(to_sparse(Matrix{{1, 2}, {2, 1}}), truth)) {
    CHECK(std::isnan(metric.second) == metric.first.ends_with("kll"));
  }
  for (const auto& metric : named_metrics(to_sparse(Matrix::Identity(2, 2)), truth)) {
    CHECK(std::isnan(metric.second) == (metric.first == "precision"));
  }
  CHECK(std::isnan(named_metrics({}, truth)["frobenius"]));
  CHECK(named_metrics(truth, truth)["spectral"] == 0);
}

}  // namespace
}  // namespace eagl::test
