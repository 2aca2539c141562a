// EM converges linearly, and slowly where much is missing, so its steps are mixed by Anderson's
// method. A mix that lowers the likelihood is replaced by a plain step, which never does.
#include "core/sample/em.hpp"

#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/linalg/step_mixer.hpp"
#include "core/sample/moments.hpp"

namespace eagl {
namespace {

// A variable counts as fixed by the others if they leave this share of its variance. Much nearer
// to singular, rounding would hide whether the steps have settled.
constexpr double kLeastOwnVariance = 1e-6;

// The move without some rows is found once each variable's change is this share of its first step.
// The mix that follows is then right to about 1%, far within the sampling error of a variance.
constexpr double kMoveShare = 0.05;
constexpr int kMostMoveSteps = 40;

// A step on all the rows but a part, less the step on all. `odds` is the part's size over the
// rest's.
EmMoments without_part(const EmMoments& all, const EmMoments& part, double odds) {
  const Index p = all.rows();
  const Vector apart = part.col(p) - all.col(p);
  EmMoments change = odds * (all - part);
  change.leftCols(p) -= odds * (1 + odds) * Matrix(apart * apart.transpose());
  return change;
}

}  // namespace

EmSolver::EmSolver(const EmRows& rows)
    : step(rows),
      shared(shared_rows(rows.values, rows.subjects)),
      variables_(rows.variables),
      degrees_(rows.degrees()) {
  const auto n = static_cast<double>(rows.values.rows());
  weights_.resize(shared.rows(), shared.cols() + 1);
  weights_.leftCols(shared.cols()) =
      (shared.array() < kFewestSharedRows).select(1, n / shared.array());
  weights_.col(shared.cols()) = weights_.diagonal();
}

// A step goes only part of the way, about the share of the rows that tell of each moment. So the
// weighted change estimates the distance that is left. It is measured in the partial correlations
// too, which feel directions of little variance.
Vector EmSolver::sizes_of(const EmMoments& change, const Matrix& precision) const {
  const Index p = precision.rows();
  const Matrix scaled = precision * precision.diagonal().cwiseSqrt().cwiseInverse().asDiagonal();
  const Matrix partial = product(scaled.transpose(), product(change.leftCols(p), scaled));
  const Vector squares = change.cwiseProduct(weights_).rowwise().squaredNorm() +
                         partial.cwiseProduct(weights_.leftCols(p)).rowwise().squaredNorm();
  return squares.head(variables_).cwiseSqrt();
}

EmEstimate EmSolver::maximise(EmMoments start, EmLimits limits,
                              const std::atomic<bool>* stop) const {
  EmEstimate estimate{
      .moments = start, .end = EmEstimate::End::unfinished, .precisions = Vector::Ones(variables_)};
  EmMoments point = std::move(start);
  StepMixer mixer;
  double deviance = HUGE_VAL;
  bool mixed = false;
  while (estimate.steps < limits.steps) {
    ++estimate.steps;
    std::optional<EmStep::Result> result = step(point, stop);
    if (mixed && (!result || result->deviance > deviance + 1e-11 * std::abs(deviance))) {
      point = estimate.moments;
      mixer = StepMixer();
      mixed = false;
      continue;
    }
    if (result) {
      estimate.moments = std::move(result->next);
      estimate.precisions = result->precision.diagonal().head(variables_);
    }
    if (!result || estimate.precisions.maxCoeff() > 1 / kLeastOwnVariance) {
      estimate.end = EmEstimate::End::singular;
      break;
    }

    const EmMoments change = estimate.moments - point;
    const Matrix weighted = change.cwiseProduct(weights_);
    if (weighted.topRows(variables_).cwiseAbs().maxCoeff() < limits.tolerance &&
        sizes_of(change, result->precision).maxCoeff() < limits.tolerance) {
      estimate.end = EmEstimate::End::converged;
      break;
    }
    point = mixer.mix(estimate.moments, weighted);
    mixed = point != estimate.moments;
    deviance = result->deviance;
  }
  return estimate;
}

// One step would fall short, since the other rows' gaps are filled from the moments that move. With
// a scale of 1, this is EM on the other rows. With a small one, it is Newton's step for them.
EmMoments EmSolver::move_without(const EmRows& part, const EmMoments& estimate,
                                 const EmStep::Result& settled,
                                 const std::atomic<bool>* stop) const {
  const EmStep own_step(part);
  const double odds = part.degrees() / (degrees_ - part.degrees());
  const auto step_without = [&](const EmMoments& point, const EmMoments& all) {
    const auto own = own_step(point, stop);
    return own ? EmMoments(all + without_part(all, own->next, odds)) : EmMoments(NAN * all);
  };
  const EmMoments start = step_without(estimate, settled.next);
  const EmMoments first = start - settled.next;
  const Vector sizes = sizes_of(first, settled.precision);
  const Vector enough = kMoveShare * sizes.cwiseMax(sizes.mean());

  for (const double scale : {1.0, kSmallMove}) {
    StepMixer mixer;
    EmMoments move = mixer.mix(first, first.cwiseProduct(weights_));
    for (int steps = 0; steps < kMostMoveSteps; ++steps) {
      const EmMoments point = estimate + scale * move;
      const std::optional<EmStep::Result> all = step(point, stop);
      if (!all || all->precision.diagonal().maxCoeff() > 1 / (scale * kLeastOwnVariance)) {
        break;
      }
      const EmMoments next = first + (step_without(point, all->next) - start) / scale;
      const EmMoments change = next - move;
      move = mixer.mix(next, change.cwiseProduct(weights_));
      if ((sizes_of(change, settled.precision).array() <= enough.array()).all()) {
        return move;
      }
    }
  }
  return EmMoments::Constant(first.rows(), first.cols(), NAN);
}

}  // namespace eagl
