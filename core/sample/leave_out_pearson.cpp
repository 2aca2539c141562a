// S is the mean product of the residuals E of a regression on the design Z: a constant, the classes
// and the covariates. Without a group, the group's own products go, and the other rows' residuals
// become E + Zβ. As Z'E = 0 over all rows, β solves Hβ = Z_g'E_g, where H is Z'Z over the other
// rows. So the work for a group grows with its own size, and not with n.
//
// Subjects lie within groups, so their levels are taken out of the rows and the design once.
#include "core/sample/leave_out_pearson.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/moments.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// The design's columns have length 1. Rows that leave a smaller square of one tell nothing of it.
constexpr double kLeastDesignPivot = 1e-9;

// If a smaller share of a variable's sum of squares is left, it is rounding: the rest is constant.
constexpr double kLeastSquaresLeft = 1e-12;

// With gaps, each column of the design needs a p × p table. Past so many, multiplying the rows
// anew for each group takes less memory and little more time.
constexpr Index kMostDesignTables = 12;

// H = LL', for an H that may be singular, as when a factor's level leaves with a group. A column
// that depends on earlier ones gets an infinite pivot, and so a coefficient of 0.
class DesignRoot {
 public:
  explicit DesignRoot(Matrix gram) : root_(std::move(gram)) {
    for (Index c = 0; c < root_.cols(); ++c) {
      auto column = root_.col(c).tail(root_.rows() - c);
      for (Index earlier = 0; earlier < c; ++earlier) {
        column -= root_(c, earlier) * root_.col(earlier).tail(column.size());
      }
      const double pivot = column[0] > kLeastDesignPivot ? std::sqrt(column[0])
                                                         : std::numeric_limits<double>::infinity();
      column /= pivot;
      column[0] = pivot;
    }
  }

  // x becomes L⁻¹x.
  void whiten(Eigen::Ref<Vector> x) const {
    for (Index c = 0, below = x.size() - 1; below >= 0; ++c, --below) {
      x[c] /= root_(c, c);
      x.tail(below) -= x[c] * root_.col(c).tail(below);
    }
  }

  // x becomes H⁻¹x.
  void solve(Eigen::Ref<Vector> x) const {
    whiten(x);
    for (Index c = x.size() - 1, below = 0; c >= 0; --c, ++below) {
      x[c] = (x[c] - root_.col(c).tail(below).dot(x.tail(below))) / root_(c, c);
    }
  }

 private:
  Matrix root_;
};

// Each column less one of its values, so that an offset costs no digits, and in a unit that keeps
// its squares in range. Log-ratios all get the same.
Matrix in_working_units(const Sample& sample) {
  Matrix rows = sample.rows;
  if (!sample.subjects.empty()) {
    centre_within_subjects(rows, sample.subjects);
  }
  for (auto column : rows.colwise()) {
    const auto seen =
        std::find_if(column.begin(), column.end(), [](double x) { return !std::isnan(x); });
    if (seen != column.end() && sample.subjects.empty()) {
      column.array() -= double{*seen};
    }
    if (const double largest = column.cwiseAbs().maxCoeff<Eigen::PropagateNumbers>();
        largest > 0 && !sample.log_ratios) {
      column /= largest;
    }
  }
  return rows;
}

// Orthonormal columns. With subjects they are centred within them, and need no constant.
Matrix whole_design(const Sample& sample) {
  const Matrix basis = design_basis(sample, sample.all_rows());
  Matrix design(sample.n(), basis.cols() + (sample.subjects.empty() ? 1 : 0));
  design.setConstant(1 / std::sqrt(sample.n()));
  design.rightCols(basis.cols()) = basis;
  return design;
}

// What each group adds to the divisor of a pair without gaps: its rows, less its subjects.
PerGroup degrees_of_groups(const Sample& sample, const GroupRuns& groups) {
  PerGroup degrees = groups.sums([](int) { return 1; });
  for (int g = 0; g < groups.count() && !sample.subjects.empty(); ++g) {
    degrees[g] -=
        subject_count(std::span(sample.subjects).subspan(groups.first(g), groups.size(g)));
  }
  return degrees;
}

// Z'Z without some of the rows of an orthonormal Z.
Matrix gram_without(const Matrix& rows) {
  Matrix gram;
  cross_product(rows, -1, gram);
  gram.diagonal().array() += 1;
  return gram;
}

// Sets the row and column of each variable that has no variance left to NaN.
void mark_constant_variables(const Vector& squares, const Vector& whole_squares,
                             Matrix& covariance) {
  for (Index j = 0; j < covariance.cols(); ++j) {
    if (!(squares[j] > kLeastSquaresLeft * whole_squares[j])) {
      covariance.col(j).setConstant(NAN);
      covariance.row(j).setConstant(NAN);
    }
  }
}

// All variables have the same H, and the sum of products loses exactly E_g'E_g + β'Hβ.
class CompleteProducts {
 public:
  CompleteProducts(const Sample& sample, GroupRuns groups)
      : groups_(std::move(groups)),
        design_(whole_design(sample)),
        residuals_(in_working_units(sample)),
        degrees_(degrees_of_groups(sample, groups_)) {
    residuals_ -= product(design_, product(design_.transpose(), residuals_));
    cross_product(residuals_, 1, products_);
  }

  Matrix whole() const { return products_ / degrees_.sum(); }

  void without(int group, Matrix& covariance) const {
    const int size = groups_.size(group);
    const Matrix own = residuals_.middleRows(groups_.first(group), size);
    Matrix design = design_.middleRows(groups_.first(group), size);
    const DesignRoot root(gram_without(design));
    design.transposeInPlace();
    for (auto row : design.colwise()) {
      root.whiten(row);
    }
    Matrix removed(size + design.rows(), own.cols());
    removed.topRows(size) = own;
    removed.bottomRows(design.rows()) = product(design, own);

    const double degrees = degrees_.sum() - degrees_[group];
    cross_product(removed, -1 / degrees, covariance);
    covariance += products_ * (1 / degrees);
    mark_constant_variables(covariance.diagonal() * degrees, products_.diagonal(), covariance);
  }

 private:
  GroupRuns groups_;
  Matrix design_;
  Matrix residuals_;
  Matrix products_;
  PerGroup degrees_;
};

// With gaps, each variable is regressed on the rows that have it, and so has a design, an H and a β
// of its own. A residual or a design is 0 in the other rows. With F = Zβ, the products of a pair
// over the rows that stay are those of E + F. The part E'E is downdated, and the part F'E comes
// from a table of Z'E for each column of the design. The part F'F is of second order, and is taken
// as if the gaps did not depend on the design. That is exact if the design is just a constant.
class PairwiseProducts {
 public:
  PairwiseProducts(const Sample& sample, GroupRuns groups, const std::atomic<bool>* stop)
      : groups_(std::move(groups)),
        subjects_(sample.subjects),
        complete_degrees_(degrees_of_groups(sample, groups_)),
        design_(whole_design(sample)),
        residuals_(in_working_units(sample)),
        present_((!residuals_.array().isNaN()).cast<double>()),
        shifts_(groups_.count(), Matrix(design_.cols(), sample.p())),
        overlaps_(shifts_) {
    residuals_ = residuals_.array().isNaN().select(0, residuals_);
    for_each_index(sample.p(), true, [&](Index j) {
      throw_if_stopped(stop);
      regress(j);
    });
    cross_product(residuals_, 1, products_);
    cross_product(present_, 1, counts_);
    if (!subjects_.empty()) {
      degrees_ = degrees_within_subjects(sample.rows, subjects_);
    }
    for (Index c = 0; c < design_.cols() && design_.cols() <= kMostDesignTables; ++c) {
      throw_if_stopped(stop);
      const Matrix columns = on_own_rows(design_.col(c).replicate(1, sample.p()), present_, 0);
      tables_.push_back(product(columns.transpose(), residuals_));
    }
  }

  Matrix whole() const {
    Matrix covariance = products_;
    divide(counts_, subjects_.empty() ? counts_ : degrees_, covariance);
    return covariance;
  }

  void without(int group, Matrix& covariance) const {
    const int first = groups_.first(group);
    const Matrix present = present_.middleRows(first, groups_.size(group));
    const Matrix own = residuals_.middleRows(first, groups_.size(group));
    Matrix counts;
    cross_product(present, -1, counts);
    counts += counts_;
    Matrix within;
    if (!subjects_.empty()) {
      within = degrees_ - degrees_within_subjects((present.array() > 0).select(own, NAN),
                                                  std::span(subjects_).subspan(first, own.rows()));
    }
    const Matrix& degrees = subjects_.empty() ? counts : within;

    if (design_.cols() > kMostDesignTables) {
      Matrix rows = residuals_ + on_own_rows(product(design_, shifts_[group]), present_, 0);
      rows.middleRows(first, own.rows()).setZero();
      cross_product(rows, 1, covariance);
    } else {
      downdate(group, own, present, degrees, covariance);
    }
    const Vector squares = covariance.diagonal();
    divide(counts, degrees, covariance);
    mark_constant_variables(squares, products_.diagonal(), covariance);
  }

 private:
  // `values` for the rows from `first` on, with 0 where `present` is, and centred within subjects.
  Matrix on_own_rows(Matrix values, const Matrix& present, int first) const {
    if (subjects_.empty()) {
      return values.cwiseProduct(present);
    }
    values = (present.array() > 0).select(values, NAN);
    centre_within_subjects(values, std::span(subjects_).subspan(first, values.rows()));
    return (present.array() > 0).select(values, 0);
  }

  // Turns variable j into its residuals, and finds its β for each group.
  void regress(Index j) {
    const Matrix design = on_own_rows(design_, present_.col(j).replicate(1, design_.cols()), 0);
    auto residuals = residuals_.col(j);
    Matrix gram;
    cross_product(design, 1, gram);
    Vector slopes = design.transpose() * residuals;
    DesignRoot(gram).solve(slopes);
    residuals -= design * slopes;

    for (int g = 0; g < groups_.count(); ++g) {
      const auto own = design.middleRows(groups_.first(g), groups_.size(g));
      overlaps_[g].col(j) =
          own.transpose().lazyProduct(residuals.segment(groups_.first(g), own.rows()));
      shifts_[g].col(j) = overlaps_[g].col(j);
      DesignRoot(gram - own.transpose().lazyProduct(own)).solve(shifts_[g].col(j));
    }
  }

  // The sums of products without a group.
  void downdate(int group, const Matrix& own, const Matrix& present, const Matrix& degrees,
                Matrix& sums) const {
    const Index p = own.cols();
    const Matrix design = design_.middleRows(groups_.first(group), own.rows());
    const Matrix& shifts = shifts_[group];
    const Matrix& overlaps = overlaps_[group];

    // This and its transpose add up to the change of E'E + F'E + E'F.
    Matrix half(p, p);
    multiply_transposed(
        own / 2 + on_own_rows(product(design, shifts), present, groups_.first(group)), own, -1,
        half);
    const Matrix by_variable = shifts.transpose();
    for (Index j = 0; j < p; ++j) {
      for (Index c = 0; c < design.cols(); ++c) {
        half.col(j) += by_variable.col(c).cwiseProduct(tables_[c].col(j));
      }
    }

    // Z_g'E_g = Hβ, and H is about the design's own times the variable's share of the rows.
    const DesignRoot root(gram_without(design));
    Matrix scaled = overlaps;
    for (Index j = 0; j < p; ++j) {
      root.whiten(scaled.col(j));
      scaled.col(j) /= std::max(degrees(j, j), 1.0);
    }
    cross_product(scaled, complete_degrees_.sum() - complete_degrees_[group], sums);
    sums = products_ + sums.cwiseProduct(degrees) + (half + half.transpose());
    sums.diagonal() =
        products_.diagonal() -
        (own.colwise().squaredNorm() + shifts.cwiseProduct(overlaps).colwise().sum()).transpose();
  }

  // Turns sums of products into means, or NaN where shared_rows() would count too few rows.
  static void divide(const Matrix& counts, const Matrix& degrees, Matrix& sums) {
    const Vector variances = sums.diagonal().cwiseQuotient(degrees.diagonal());
    sums.array() /= degrees.array();
    if (degrees.minCoeff() < kFewestSharedRows) {
      const Vector factors =
          counts.diagonal().cwiseQuotient(degrees.diagonal().cwiseMax(1)).cwiseSqrt();
      const Matrix shared = degrees.cwiseProduct(factors.lazyProduct(factors.transpose()));
      sums = (shared.array() < kFewestSharedRows).select(NAN, sums);
      sums.diagonal() = variances;
    }
  }

  GroupRuns groups_;
  std::vector<int> subjects_;
  PerGroup complete_degrees_;
  Matrix design_;
  Matrix residuals_;
  Matrix present_;                // 1 for a value and 0 for a gap
  std::vector<Matrix> shifts_;    // for each group, with a variable's β in its column
  std::vector<Matrix> overlaps_;  // Z_g'E_g likewise
  Matrix products_;
  Matrix counts_;
  Matrix degrees_;  // with subjects; otherwise they are the counts
  std::vector<Matrix>
      tables_;  // entry (i, j) of table c: column c of i's design times j's residuals
};

template <class Products>
LeftOut left_out_of(Products products) {
  const auto kept = std::make_shared<const Products>(std::move(products));
  return {kept->whole(),
          [kept](int group, Matrix& covariance) { kept->without(group, covariance); }};
}

}  // namespace

LeftOut leave_out_of_products(const Sample& sample, const GroupRuns& groups,
                              const std::atomic<bool>* stop) {
  return sample.rows.hasNaN() ? left_out_of(PairwiseProducts(sample, groups, stop))
                              : left_out_of(CompleteProducts(sample, groups));
}

}  // namespace eagl
