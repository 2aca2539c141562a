#include "core/sample/correlations/ordered_probit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/correlations/margins.hpp"

namespace eagl {
namespace {

class OrderedProbit {
 public:
  OrderedProbit(const std::vector<int>& levels, int cuts, const Matrix& design)
      : levels_(levels), cuts_(cuts), design_(design) {}

  // By Newton's method. The log-likelihood is concave.
  ProbitFit solve() const {
    Vector parameters = Vector::Zero(cuts_ + design_.cols());
    const double reach = std::min(0.3 * (cuts_ - 1), 3.0);  // or a long scale starts in the tails
    parameters.head(cuts_) = Vector::LinSpaced(cuts_, -reach, reach);
    Vector gradient;
    ProbitFit fit;
    double best = evaluate(parameters, gradient, fit);
    for (int iteration = 0; iteration < 100; ++iteration) {
      Vector step = fit.information.ldlt().solve(gradient);
      if (!(step.dot(gradient) > 1e-10)) {
        break;
      }
      double value = evaluate(parameters + step, gradient, fit);
      for (int halving = 0; halving < 40 && !(value >= best); ++halving) {
        step /= 2;
        value = evaluate(parameters + step, gradient, fit);
      }
      if (!(value >= best)) {
        break;
      }
      parameters += step;
      best = value;
    }
    const Vector shifts = design_ * parameters.tail(design_.cols());
    fit.thresholds =
        parameters.head(cuts_).transpose().replicate(shifts.size(), 1).colwise() - shifts;
    return fit;
  }

 private:
  // The log-likelihood, which is NaN or -∞ if the thresholds are out of order.
  double evaluate(const Vector& parameters, Vector& gradient, ProbitFit& fit) const {
    constexpr double kFar = 40;
    const Index k = design_.cols();
    const Vector shifts = design_ * parameters.tail(k);
    double value = -kProbitRidge / 2 * parameters.tail(k).squaredNorm();

    // The derivatives in a row's two thresholds, gathered by threshold and by row.
    Vector by_cut = Vector::Zero(cuts_ + 2);
    Matrix cut_cut = Matrix::Zero(cuts_ + 2, cuts_ + 2);
    Matrix cut_row = Matrix::Zero(cuts_ + 2, shifts.size());
    Vector by_row(shifts.size());
    fit.scores.resize(2, shifts.size());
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
      fit.scores.col(i) = slope;
      cut_cut.block<2, 2>(level, level) += curvature;
      cut_row.col(i).segment<2>(level) = curvature.rowwise().sum();
    }

    gradient.resize(cuts_ + k);
    gradient << by_cut.segment(1, cuts_),
        -(design_.transpose() * by_row) - kProbitRidge * parameters.tail(k);
    const Matrix cross = -product(cut_row.middleRows(1, cuts_), design_);
    fit.information.resize(cuts_ + k, cuts_ + k);
    fit.information << cut_cut.block(1, 1, cuts_, cuts_), cross, cross.transpose(),
        product(design_.transpose() * cut_row.colwise().sum().asDiagonal(), design_) +
            kProbitRidge * Matrix::Identity(k, k);
    return value;
  }

  const std::vector<int>& levels_;
  int cuts_;
  const Matrix& design_;
};

}  // namespace

ProbitFit fit_ordered_probit(const std::vector<int>& levels, int cuts, const Matrix& design) {
  return OrderedProbit(levels, cuts, design).solve();
}

}  // namespace eagl
