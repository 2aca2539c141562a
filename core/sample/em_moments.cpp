#include "core/sample/em_moments.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/linalg/dense.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/em.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/moments.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// The estimate is good to about 1e-6, even if a step goes only a tenth of the way that is expected.
constexpr EmLimits kWholeLimits = {.tolerance = 1e-7, .steps = 1000};

// A fold only serves to choose γ, so an error far below that of sampling does no harm.
constexpr EmLimits kFoldLimits = {.tolerance = 1e-4, .steps = 100};

// Some rows of a sample as EM takes them. Variables that are constant there are left out.
struct EmProblem {
  EmRows rows;
  std::vector<int> variables;
  Vector units;  // what they were divided by

  EmProblem(const Sample& sample, const Matrix& adjusted, std::span<const int> training) {
    rows.subjects = subjects_of(sample.subjects, training);
    rows.log_ratios = sample.log_ratios;
    Matrix values = adjusted(training, Eigen::indexing::all);
    centre_within_subjects(
        values, rows.subjects.empty() ? std::vector<int>(training.size()) : rows.subjects);

    Vector deviations(values.cols());
    for (int j = 0; j < values.cols(); ++j) {
      const auto gaps = values.col(j).array().isNaN();
      deviations[j] = Vector(gaps.select(0, values.col(j))).stableNorm() /
                      std::sqrt(std::max<Index>((!gaps).count(), 1));
      if (deviations[j] > 0) {
        variables.push_back(j);
      }
    }
    rows.variables = std::ssize(variables);
    units = deviations(variables);
    if (sample.log_ratios && !variables.empty()) {
      units.setConstant(units.mean());
    }

    const Matrix basis = design_basis(sample, training);
    rows.values.resize(values.rows(), rows.variables + basis.cols());
    rows.values.leftCols(rows.variables) =
        values(Eigen::indexing::all, variables).array().rowwise() / units.transpose().array();
    rows.values.rightCols(basis.cols()) = basis * std::sqrt(rows.degrees());
  }

  // Independent variables, or those of the whole sample's S.
  EmMoments start(const Fold* whole) const {
    const Index size = rows.values.cols();
    EmMoments moments = EmMoments::Identity(size, size + 1);
    if (whole != nullptr && whole->em && whole->em->end == EmEstimate::End::converged) {
      const Vector factors = whole->deviations(variables).cwiseQuotient(units);
      moments.topLeftCorner(rows.variables, rows.variables) =
          whole->given(variables, variables).cwiseProduct(factors * factors.transpose());
    }
    return moments;
  }

  // Of the variables given the covariates.
  Matrix covariance(const EmMoments& moments) const {
    const Index p = rows.variables;
    const Index k = moments.rows() - p;
    Matrix inverse = moments.block(p, p, k, k);
    invert_symmetric(inverse);
    const Matrix explained =
        product(moments.block(0, p, p, k), product(inverse, moments.block(p, 0, k, p)));
    return moments.topLeftCorner(p, p) - (explained + explained.transpose()) / 2;
  }
};

class EmJackknife {
 public:
  EmJackknife(const Sample& sample, std::span<const int> groups, const std::atomic<bool>* stop)
      : p_(sample.p()),
        problem_(
            sample,
            sample.covariates.size() > 0 ? adjusted_rows(sample, sample.all_rows()) : sample.rows,
            sample.all_rows()),
        solver_(problem_.rows),
        estimate_(sample.whole && sample.whole->em
                      ? *sample.whole->em
                      : solver_.maximise(problem_.start(nullptr), kWholeLimits, stop)),
        settled_(estimate_.end == EmEstimate::End::converged ? solver_.step(estimate_.moments, stop)
                                                             : std::nullopt),
        groups_(rows_by_group(groups)),
        stop_(stop) {}

  Matrix whole() const {
    return where_known(problem_.covariance(estimate_.moments), solver_.shared);
  }

  Matrix without(int group) const {
    if (!settled_) {
      return Matrix::Constant(p_, p_, NAN);
    }
    const EmRows part = problem_.rows.part(groups_[group]);
    const EmMoments move = solver_.move_without(part, estimate_.moments, *settled_, stop_);

    Matrix shared = solver_.shared - shared_rows(part.values, part.subjects);
    for (Index j = 0; j < part.variables; ++j) {
      Vector others = problem_.rows.values.col(j);
      others(groups_[group]).setConstant(NAN);
      if (!varies(others, problem_.rows.subjects)) {
        shared.row(j).setZero();
        shared.col(j).setZero();
      }
    }

    // Only a small move is sure to leave the covariates independent of each other.
    const Matrix before = problem_.covariance(estimate_.moments);
    const Matrix nearby = problem_.covariance(estimate_.moments + kSmallMove * move);
    return where_known(before + (nearby - before) / kSmallMove, shared);
  }

 private:
  Matrix where_known(const Matrix& found, const Matrix& shared) const {
    const Index p = problem_.rows.variables;
    Matrix covariance = Matrix::Constant(p_, p_, NAN);
    if (settled_) {
      covariance(problem_.variables, problem_.variables) =
          (shared.topLeftCorner(p, p).array() < kFewestSharedRows).select(NAN, found);
    }
    return covariance;
  }

  Index p_;
  EmProblem problem_;
  EmSolver solver_;
  EmEstimate estimate_;
  std::optional<EmStep::Result> settled_;
  std::vector<std::vector<int>> groups_;
  const std::atomic<bool>* stop_;
};

}  // namespace

bool uses_em(const Sample& sample) {
  return sample.missing == Missing::em && sample.correlation == Correlation::pearson &&
         sample.rows.hasNaN();
}

void use_em_moments(const Sample& sample, const Matrix& rows, std::span<const int> training,
                    const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop) {
  std::shared_ptr<const Fold> whole;
  if (fold.number > 0) {
    whole = sample.whole ? sample.whole : std::make_shared<const Fold>(make_fold(sample, 0, stop));
  }
  fold.training = Matrix();
  fold.held_out = Matrix();
  fold.given = stand_ins.asDiagonal();

  const EmProblem problem(sample, rows, training);
  const std::vector<int>& variables = problem.variables;
  if (!variables.empty()) {
    const EmSolver solver(problem.rows);
    auto estimate = std::make_shared<EmEstimate>(
        solver.maximise(problem.start(whole.get()), whole ? kFoldLimits : kWholeLimits, stop));
    const Matrix covariance = problem.covariance(estimate->moments);
    if (sample.scale != Scale::none) {
      fold.deviations(variables) = problem.units.cwiseProduct(covariance.diagonal().cwiseSqrt());
    }
    const Vector factors = problem.units.cwiseQuotient(fold.deviations(variables));
    fold.given(variables, variables) = covariance.cwiseProduct(factors * factors.transpose());

    for (std::size_t j = 0; j < variables.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        if (solver.shared(i, j) < kFewestSharedRows) {
          fold.unknown.emplace_back(variables[i], variables[j]);
        }
      }
    }
    fold.em = whole ? nullptr : std::move(estimate);
  }

  // Gaps that the training rows' moments filled would flatter those moments.
  if (whole) {
    const Vector factors = whole->deviations.cwiseQuotient(fold.deviations);
    score_by_pseudo_value(sample, training,
                          whole->given.cwiseProduct(factors * factors.transpose()), fold);
  }
}

LeftOut leave_groups_out_of_em(const Sample& sample, std::span<const int> groups,
                               const std::atomic<bool>* stop) {
  const auto jackknife = std::make_shared<const EmJackknife>(sample, groups, stop);
  return {jackknife->whole(),
          [jackknife](int group, Matrix& covariance) { covariance = jackknife->without(group); }};
}

}  // namespace eagl
