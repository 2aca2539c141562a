// An item's level is the number of its thresholds z that its error exceeds, and each row has its
// own z. By Mehler's formula, the levels of two items whose errors correlate by ρ have the
// covariance
//
//   Σ_k ρ^k b_k b'_k,   b_k = Σ_z φ(z) h_(k-1)(z) / √k,
//
// where h are the orthonormal Hermite polynomials. The estimate is the ρ at which that, summed over
// the rows, equals the sum of the products of the levels' residuals.
#include "core/sample/correlations/conditional.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

constexpr int kMehlerTerms = 40;

double gauss_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

double gauss_tail(double z) {
  return std::erfc(z / std::numbers::sqrt2) / 2;
}

// The ordered probit model of levels from 0 to `cuts`. Its parameters are the thresholds and then
// the slopes, which a slight ridge keeps finite when a covariate separates the levels.
class OrderedProbit {
 public:
  OrderedProbit(const std::vector<int>& levels, int cuts, const Matrix& design)
      : levels_(levels), cuts_(cuts), design_(design) {}

  // Each row's thresholds, by Newton's method. The log-likelihood is concave.
  Matrix thresholds() const {
    Vector parameters = Vector::Zero(cuts_ + design_.cols());
    parameters.head(cuts_) = Vector::LinSpaced(cuts_, -0.3 * (cuts_ - 1), 0.3 * (cuts_ - 1));
    Vector gradient;
    Matrix information;
    double best = evaluate(parameters, gradient, information);
    for (int iteration = 0; iteration < 100; ++iteration) {
      Vector step = information.ldlt().solve(gradient);
      if (!(step.dot(gradient) > 1e-10)) {
        break;
      }
      double value = evaluate(parameters + step, gradient, information);
      for (int halving = 0; halving < 40 && !(value >= best); ++halving) {
        step /= 2;
        value = evaluate(parameters + step, gradient, information);
      }
      if (!(value >= best)) {
        break;
      }
      parameters += step;
      best = value;
    }
    const Vector shifts = design_ * parameters.tail(design_.cols());
    return parameters.head(cuts_).transpose().replicate(shifts.size(), 1).colwise() - shifts;
  }

 private:
  // The log-likelihood, which is NaN or -∞ if the thresholds are out of order.
  double evaluate(const Vector& parameters, Vector& gradient, Matrix& information) const {
    constexpr double kRidge = 0.01;
    constexpr double kFar = 40;
    const Index k = design_.cols();
    const Vector shifts = design_ * parameters.tail(k);
    double value = -kRidge / 2 * parameters.tail(k).squaredNorm();

    // The derivatives in a row's two thresholds, gathered by threshold and by row.
    Vector by_cut = Vector::Zero(cuts_ + 2);
    Matrix cut_cut = Matrix::Zero(cuts_ + 2, cuts_ + 2);
    Matrix cut_row = Matrix::Zero(cuts_ + 2, shifts.size());
    Vector by_row(shifts.size());
    for (Index i = 0; i < shifts.size(); ++i) {
      const int level = levels_[i];
      const double low = level == 0 ? -kFar : parameters[level - 1] - shifts[i];
      const double high = level == cuts_ ? kFar : parameters[level] - shifts[i];
      const double probability =
          low > 0 ? gauss_tail(low) - gauss_tail(high) : gauss_tail(-high) - gauss_tail(-low);
      value += std::log(probability);

      const Eigen::Vector2d slope(-gauss_density(low) / probability,
                                  gauss_density(high) / probability);
      Eigen::Matrix2d curvature = slope * slope.transpose();
      curvature.diagonal() += slope.cwiseProduct(Eigen::Vector2d(low, high));
      by_cut.segment<2>(level) += slope;
      by_row[i] = slope.sum();
      cut_cut.block<2, 2>(level, level) += curvature;
      cut_row.col(i).segment<2>(level) = curvature.rowwise().sum();
    }

    gradient.resize(cuts_ + k);
    gradient << by_cut.segment(1, cuts_),
        -(design_.transpose() * by_row) - kRidge * parameters.tail(k);
    const Matrix cross = -product(cut_row.middleRows(1, cuts_), design_);
    information.resize(cuts_ + k, cuts_ + k);
    information << cut_cut.block(1, 1, cuts_, cuts_), cross, cross.transpose(),
        product(design_.transpose() * cut_row.colwise().sum().asDiagonal(), design_) +
            kRidge * Matrix::Identity(k, k);
    return value;
  }

  const std::vector<int>& levels_;
  int cuts_;
  const Matrix& design_;
};

// One variable on the rows that have it. A continuous one has no thresholds: its b_1 is 1, and the
// other b are 0.
struct MehlerSeries {
  std::vector<int> rows;
  Vector residuals;
  Eigen::ArrayXXd thresholds;
  Eigen::ArrayXXd latest;  // φ(z) h(z), for the latest h and the one before
  Eigen::ArrayXXd earlier;

  MehlerSeries() = default;
  MehlerSeries(const Vector& values, bool ordinal, const Matrix& design) {
    for (int i = 0; i < values.size(); ++i) {
      if (!std::isnan(values[i])) {
        rows.push_back(i);
      }
    }
    residuals = values(rows);
    std::vector<double> codes(residuals.begin(), residuals.end());
    std::sort(codes.begin(), codes.end());
    codes.erase(std::unique(codes.begin(), codes.end()), codes.end());
    if (codes.size() < 2) {
      rows.clear();
      residuals = Vector();
      return;
    }
    if (!ordinal) {
      residuals *= std::sqrt(rows.size()) / residuals.stableNorm();
      return;
    }

    std::vector<int> levels(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      levels[i] = static_cast<int>(std::lower_bound(codes.begin(), codes.end(), residuals[i]) -
                                   codes.begin());
      residuals[i] = levels[i];
    }
    const Matrix own = design(rows, Eigen::indexing::all) * std::sqrt(design.rows());
    thresholds = OrderedProbit(levels, static_cast<int>(codes.size()) - 1, own).thresholds();
    residuals -= thresholds.unaryExpr(&gauss_tail).rowwise().sum().matrix();
    latest = thresholds.unaryExpr(&gauss_density);
    earlier = 0 * latest;
  }

  // b_k, for k = 1, 2, ... in turn.
  Vector next(int k) {
    if (thresholds.size() == 0) {
      return Vector::Constant(residuals.size(), k == 1 ? 1 : 0);
    }
    Vector term = latest.rowwise().sum() / std::sqrt(k);
    earlier = (thresholds * latest - std::sqrt(k - 1) * earlier) / std::sqrt(k);
    earlier.swap(latest);
    return term;
  }
};

// By bisection, since the covariance rises with ρ.
double solve_mehler(const std::vector<Matrix>& terms, Index i, Index j, double products) {
  double low = -0.999;
  double high = 0.999;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    double covariance = 0;
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
      covariance = (covariance + (*term)(i, j)) * middle;
    }
    (covariance < products ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace

Matrix conditional_polychoric(const Matrix& rows, const std::vector<bool>& ordinal,
                              const Matrix& design, const std::atomic<bool>* stop) {
  const Index p = rows.cols();
  std::vector<MehlerSeries> series(p);
  Matrix columns = Matrix::Zero(rows.rows(), p);
  for_each_index(p, true, [&](Index j) {
    throw_if_stopped(stop);
    series[j] = MehlerSeries(rows.col(j), ordinal[j], design);
    columns.col(j)(series[j].rows) = series[j].residuals;
  });
  Matrix correlations;
  cross_product(columns, 1, correlations);

  std::vector<Matrix> terms(kMehlerTerms);
  for (int k = 1; k <= kMehlerTerms; ++k) {
    throw_if_stopped(stop);
    for (Index j = 0; j < p; ++j) {
      columns.col(j)(series[j].rows) = series[j].next(k);
    }
    cross_product(columns, 1, terms[k - 1]);
  }

  for_each_index(p, true, [&](Index j) {
    for (Index i = 0; i < j; ++i) {
      correlations(i, j) = correlations(j, i) =
          terms[0](i, j) > 0 ? solve_mehler(terms, i, j, correlations(i, j)) : NAN;
    }
  });
  correlations.diagonal().setOnes();
  return correlations;
}

}  // namespace eagl
