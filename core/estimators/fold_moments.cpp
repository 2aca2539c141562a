#include "core/estimators/fold_moments.hpp"

#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

Workspace::Workspace() : solver(std::make_unique<Solver>()) {}

Workspace::~Workspace() = default;

FoldMoments::FoldMoments(const Sample& sample, int fold, Workspace& workspace)
    : sample_(sample),
      fold_(make_fold(sample, fold, workspace.stop)),
      workspace_(workspace),
      size_(static_cast<int>(sample.p())) {}

const Matrix& FoldMoments::covariance() {
  if (fold_.given.size() > 0) {
    return fold_.given;
  }
  if (size_ <= kLargestKeptCovariance) {
    if (covariance_.size() == 0) {
      compute_covariance(fold_, covariance_);
    }
    return covariance_;
  }
  if (workspace_.holder != this) {
    compute_covariance(fold_, workspace_.covariance);
    workspace_.holder = this;
  }
  return workspace_.covariance;
}

Vector FoldMoments::variances() const {
  if (fold_.given.size() > 0) {
    return fold_.given.diagonal();
  }
  return fold_.training.colwise().squaredNorm() / static_cast<double>(fold_.training.rows());
}

double FoldMoments::trace(const SparseSymmetric& precision) {
  const auto sum = [&](const auto& covariance_at) {
    double total = 0;
    for (const auto& [row, column, value] : precision.entries) {
      total += (row == column ? 1 : 2) * value * covariance_at(row, column);
    }
    return total;
  };

  if (whole()) {
    return sum(covariance());
  }

  if (fold_.test.size() > 0) {
    return sum(fold_.test);
  }

  // With few rows held out, a dense S_test costs more than the entries that are ever read.
  const Matrix& rows = fold_.held_out;
  if (size_ > 16 * rows.rows()) {
    return sum([&](int i, int j) { return rows.col(i).dot(rows.col(j)); });
  }
  if (test_covariance_.size() == 0) {
    cross_product(rows, 1, test_covariance_);
  }
  return sum(test_covariance_);
}

void FoldMoments::leave_out_fixed_direction(const SparseSymmetric& precision, double& trace,
                                            double& log_det) {
  if (!sample_.log_ratios || precision.entries.empty() || std::isnan(log_det)) {
    return;
  }
  const Vector direction = fold_.deviations.normalized();
  const Vector image = product(precision, direction);
  const double along = direction.dot(image);
  const double spread = whole()                 ? image.dot(covariance() * image)
                        : fold_.test.size() > 0 ? image.dot(fold_.test * image)
                                                : (fold_.held_out * image).squaredNorm();
  trace -= spread / along;
  log_det -= std::log(along);
}

Method FoldMoments::without_unknown_pairs(Method method) const {
  if (fold_.unknown.empty()) {
    return method;
  }
  const std::size_t p = size_;
  auto weights = method.weights ? std::make_shared<std::vector<double>>(*method.weights)
                                : std::make_shared<std::vector<double>>(p * p, 1);
  for (const auto& [i, j] : fold_.unknown) {
    (*weights)[i * p + j] = (*weights)[j * p + i] = HUGE_VAL;
  }
  method.weights = std::move(weights);
  return method;
}

}  // namespace eagl
