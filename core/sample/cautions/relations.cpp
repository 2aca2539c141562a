#include "core/sample/cautions/relations.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

// Bounds on 1 - R². Measurements can be closely related too, but seldom with simple weights. A
// covariance matrix with a condition number of 1,000 reaches 0.004.
constexpr double kCloseSum = 0.025;
constexpr double kCloseScore = 0.01;  // a mean, or a sum with some parts subtracted
constexpr double kCloseCopy = 0.005;
constexpr double kClose = 0.002;
constexpr double kOrdinary = 0.06;   // what columns with a strong common factor reach
constexpr double kSumAllowance = 3;  // on that, since a common factor does not give weights of 1

double closeness_needed(Relation relation) {
  const double parts = relation.parts.size();
  if (parts == 1) {
    return kCloseCopy;
  }
  if (relation.is_sum()) {
    return kCloseSum;
  }
  for (double& weight : relation.weights) {
    weight = std::abs(weight);
  }
  return relation.weights_near(1) || relation.weights_near(1 / parts) ? kCloseScore : kClose;
}

// The 1 - R² that an ordinary column falls below by chance in none of `tests` tries. It solves
// Chernoff's bound for χ²/ν < q, which is (q e^(1 - q))^(ν/2).
double chance_limit(double freedom, double tests) {
  if (freedom < 3) {
    return 0;
  }
  const double level = std::pow(kFalseAlarms / tests, 2 / freedom);
  double q = 0;
  for (int step = 0; step < 20; ++step) {
    q = level * std::exp(q - 1);
  }
  return kOrdinary * q;
}

// Makes `inverse` that of the matrix without column j, and leaves zeros in its place.
void remove_column(Matrix& inverse, Index j) {
  const Vector column = inverse.col(j) / std::sqrt(inverse(j, j));
  inverse.noalias() -= column * column.transpose();
  inverse.row(j).setZero();
  inverse.col(j).setZero();
}

// Column j has the least 1 - R². In its relation a total is the one column whose sign differs from
// all the others'. Between equals, such as copies, the later column is the derived one.
Index derived_column(const Matrix& inverse, Index j) {
  Indices same;
  Indices opposite;
  for (Index k = 0; k < inverse.rows(); ++k) {
    if (inverse(k, k) > 0 && std::pow(inverse(k, j), 2) > 0.5 * inverse(k, k) * inverse(j, j) &&
        std::abs(inverse(k, j)) > 0.01 * inverse(j, j)) {
      (inverse(k, j) > 0 ? same : opposite).push_back(k);
    }
  }
  if (same.size() == 1 && opposite.size() > 1) {
    return j;
  }
  if (opposite.size() == 1 && same.size() > 1) {
    return opposite[0];
  }
  if (opposite.empty() && same.size() > 2) {
    return same.back();
  }
  Index last = inverse.rows() - 1;
  while (inverse(last, last) < 0.8 * inverse(j, j)) {
    --last;
  }
  return last;
}

}  // namespace

bool Relation::weights_near(double value) const {
  return std::ranges::all_of(weights, [=](double w) { return std::abs(w / value - 1) < 0.25; });
}

Indices Relation::columns() const {
  Indices all = parts;
  all.push_back(target);
  std::ranges::sort(all);
  return all;
}

Matrix ridged_inverse(const Matrix& correlation) {
  const Index p = correlation.rows();
  // The larger ridges are for a singular matrix that was rounded.
  for (const double ridge : {1e-9, 1e-6, 1e-4, 1e-3, 5e-3}) {
    const Eigen::LLT<Matrix> factor(correlation + ridge * Matrix::Identity(p, p));
    if (factor.info() == Eigen::Success) {
      Matrix inverse;
      cross_product(factor.matrixL().solve(Matrix::Identity(p, p)), 1, inverse);
      return inverse.allFinite() ? inverse : Matrix();
    }
  }
  return {};
}

// The diagonal of the inverse is 1 / (1 - R²).
std::vector<Relation> relations_in(const Moments& moments, double tests) {
  Matrix inverse = ridged_inverse(moments.correlation);
  Indices targets;
  Index kept = inverse.rows();
  for (; kept > 1; --kept) {
    Index j = 0;
    const double freedom = moments.n - kept;
    const double unexplained = (moments.n - 1) / freedom / inverse.diagonal().maxCoeff(&j);
    if (!(unexplained < std::min(1.5 * kCloseSum, kSumAllowance * chance_limit(freedom, tests)))) {
      break;
    }
    targets.push_back(derived_column(inverse, j));
    remove_column(inverse, targets.back());
  }

  std::ranges::sort(targets);
  std::vector<Relation> relations;
  for (const Index target : targets) {
    const Vector slopes = inverse * moments.correlation.col(target);
    const double unexplained = std::max(1 - slopes.dot(moments.correlation.col(target)), 1e-8);
    // Dropping part k adds slope² / inverse(k, k) to 1 - R²: keep it where t² > 10.
    const double needed = unexplained * std::max(10.0 / (moments.n - kept), 0.02);
    const double freedom = moments.n - 1 - kept;
    Relation relation{.target = target, .unexplained = unexplained * (moments.n - 1) / freedom};
    relation.tentative = relation.unexplained >= chance_limit(freedom, tests);
    for (Index k = 0; k < inverse.rows(); ++k) {
      if (slopes(k) * slopes(k) > needed * inverse(k, k)) {
        relation.parts.push_back(k);
      }
    }
    if (!relation.parts.empty()) {
      relations.push_back(relation);
    }
  }
  return relations;
}

std::optional<Relation> close_relation(const Moments& moments, double tests) {
  const Index parts = moments.correlation.rows() - 1;
  const Matrix inverse = ridged_inverse(moments.correlation.topLeftCorner(parts, parts));
  const double freedom = moments.n - 1 - parts;
  if (inverse.size() == 0 || freedom < 1) {
    return {};
  }
  const Vector links = moments.correlation.col(parts).head(parts);
  const Vector slopes = inverse * links;
  Relation relation{.target = parts,
                    .parts = first_indices(parts),
                    .unexplained = std::abs(1 - slopes.dot(links)) * (moments.n - 1) / freedom};
  for (Index k = 0; k < parts; ++k) {
    relation.weights.push_back(slopes(k) * moments.deviations(parts) / moments.deviations(k));
  }
  const double limit = (relation.is_sum() ? kSumAllowance : 1) * chance_limit(freedom, tests);
  if (relation.unexplained < std::min(closeness_needed(relation), limit)) {
    return relation;
  }
  return {};
}

}  // namespace eagl::cautions
