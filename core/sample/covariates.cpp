#include "core/sample/covariates.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/parallel.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// What is left under this share of a column's length is rounding.
constexpr double kDependent = 1e-9;

// Q = Z T by Gram-Schmidt, where Z holds a constant, the classes' indicators and the covariates.
// With subjects, those are centred within them. Columns that depend on earlier ones are skipped.
struct DesignFactors {
  Matrix basis;               // Q
  Matrix slopes;              // the covariates' rows of T
  Index means = 0;            // the first columns of Q, which owe nothing to the covariates
  std::vector<int> subjects;  // of the rows; or empty

  DesignFactors(const Sample& sample, std::span<const int> rows)
      : subjects(subjects_of(sample.subjects, rows)) {
    const Index n = std::ssize(rows);
    const Index covariates = sample.covariates.cols();
    const Index classes = sample.class_count();
    basis.resize(n, classes + covariates);
    slopes.resize(covariates, basis.cols());

    Index rank = 0;
    for (Index c = 0; c < basis.cols(); ++c) {
      Vector slope = Vector::Zero(covariates);
      Vector column(n);
      for (Index i = 0; i < n; ++i) {
        column[i] = c < classes ? static_cast<double>(c == 0 || sample.classes[rows[i]] == c)
                                : sample.covariates(rows[i], c - classes) -
                                      sample.covariates(rows[0], c - classes);
      }
      if (c >= classes) {
        slope[c - classes] = 1;
      }
      if (c > 0 && !subjects.empty()) {
        centre_within_subjects(column, subjects);
      }

      // The second round removes what rounding left of the first.
      const double length = column.stableNorm();
      for (int round = 0; round < 2; ++round) {
        const Vector overlap = basis.leftCols(rank).transpose() * column;
        column -= basis.leftCols(rank) * overlap;
        slope -= slopes.leftCols(rank) * overlap;
      }
      if (const double left = column.stableNorm(); left > kDependent * length) {
        basis.col(rank) = column / left;
        slopes.col(rank++) = slope / left;
      }
      means = c < classes ? rank : means;
    }
    basis.conservativeResize(n, rank);
    slopes.conservativeResize(covariates, rank);
  }
};

double median_of(Vector values) {
  std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
  return values[values.size() / 2];
}

// Ranks resist a wild value, but through the slopes it would reach every residual. So residuals
// beyond 6 robust standard deviations are pulled in until the slopes settle, as in Huber's
// regression.
Vector tamed(const Vector& observed, const Matrix& basis) {
  Vector values = observed;
  for (int round = 0; round < 50; ++round) {
    Vector centres = basis * (basis.transpose() * values);
    centres.array() += median_of(observed - centres);
    const double reach = 6 * 1.4826 * median_of((observed - centres).cwiseAbs());
    const Vector next = observed.array().max(centres.array() - reach).min(centres.array() + reach);
    if (reach == 0 || (next - values).cwiseAbs().maxCoeff() < 1e-3 * reach) {
      break;
    }
    values = next;
  }
  return values;
}

// Takes the covariates' part out of column j. If nothing is left in the
// training rows, and there are no classes, they become exactly constant.
void regress_column(const Sample& sample, const DesignFactors& design,
                    std::span<const int> training, Index j, Matrix& adjusted) {
  const auto values = sample.rows.col(j);
  Vector observed = values(training).array() - values[training[0]];
  if (!design.subjects.empty()) {
    centre_within_subjects(observed, design.subjects);
  }
  const bool ranked =
      sample.correlation == Correlation::spearman || sample.correlation == Correlation::kendall;
  const Vector overlap =
      design.basis.transpose() * (ranked ? tamed(observed, design.basis) : observed);
  const Vector slopes = design.slopes * overlap;
  const Vector fitted = sample.covariates * slopes;
  for (Index row = 0; row < sample.n(); ++row) {
    adjusted(row, j) = (values[row] - values[training[0]]) - (fitted[row] - fitted[training[0]]);
  }

  if (sample.classes.empty() &&
      (observed - design.basis * overlap).stableNorm() <= kDependent * observed.stableNorm()) {
    for (const int row : training) {
      adjusted(row, j) = 0;
    }
  }
}

}  // namespace

Matrix without_covariates(const Sample& sample, std::span<const int> training) {
  const DesignFactors complete(sample, training);
  Matrix adjusted = sample.rows;
  for_each_index(sample.p(), sample.rows.size() > 100'000, [&](Index j) {
    std::vector<int> observed(training.begin(), training.end());
    std::erase_if(observed, [&](int row) { return std::isnan(sample.rows(row, j)); });
    if (observed.size() == training.size()) {
      regress_column(sample, complete, training, j, adjusted);
    } else if (!observed.empty()) {
      regress_column(sample, DesignFactors(sample, observed), observed, j, adjusted);
    }
  });
  return adjusted;
}

Matrix design_basis(const Sample& sample, std::span<const int> rows) {
  const Matrix basis = DesignFactors(sample, rows).basis;
  return basis.rightCols(basis.cols() - 1);
}

int covariate_rank(const Sample& sample) {
  if (sample.covariates.size() == 0) {
    return 0;
  }
  const DesignFactors design(sample, sample.all_rows());
  return static_cast<int>(design.basis.cols() - design.means);
}

Matrix adjusted_rows(const Sample& sample, std::span<const int> training) {
  Matrix adjusted = without_covariates(sample, training);
  if (std::ssize(training) == sample.n()) {
    return adjusted;
  }
  const DesignFactors design(sample, training);
  if (design.basis.cols() - design.means == covariate_rank(sample)) {
    return adjusted;
  }

  // The two regressions leave different constants, so the training rows' means are matched.
  Matrix whole = without_covariates(sample, sample.all_rows());
  for (Index j = 0; j < sample.p(); ++j) {
    const Eigen::ArrayXd gaps = adjusted.col(j)(training) - whole.col(j)(training);
    const auto count = static_cast<double>((!gaps.isNaN()).count());
    whole.col(j).array() += gaps.isNaN().select(0, gaps).sum() / std::max(count, 1.0);
  }
  whole(training, Eigen::indexing::all) = adjusted(training, Eigen::indexing::all);
  return whole;
}

}  // namespace eagl
