// Log-ratios tell the precision matrix Ω only up to a term u u', which comes from the unknown level
// of each row (core/solver/log_ratio_level.hpp). What tells u is that most pairs have no edge. So
// the penalised likelihood of the log-ratios first gives each variable its neighbours. The level is
// then estimated again without the bias of the penalty: regressing each variable on its neighbours
// in the completed covariance C gives Ω, whose row sums give the level and so the next C, until
// that settles. The partial correlations are those of the usual statistic for this C. The
// neighbours stay fixed, but the level is estimated again from each matrix, so the jackknife's
// variances include its error.

#include "core/inference/log_ratio_tests.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <optional>

#include "core/inference/pair_estimates.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/linalg/step_mixer.hpp"
#include "core/sample/log_ratios.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/solver/log_ratio_level.hpp"
#include "core/solver/log_ratio_solver.hpp"

namespace eagl {
namespace {

// The level has settled once a step changes no row sum of Ω by this share of its diagonal entry.
// Without a group, the level need only be right to a share of how far it moves.
constexpr double kSettledLevel = 1e-8;
constexpr double kSettledShareOfMove = 3e-3;
constexpr int kMostLevelSteps = 200;

// Where the edges are strong and positive, the sum of Ω is near 0, and its estimate may be
// negative. It is kept above this share of the trace, which moves a partial correlation by at most
// this / p.
constexpr double kLeastSumOverTrace = 0.02;

// Choosing the neighbours trims the pairs that the level is fitted to, and a trimmed mean varies
// more than a jackknife with fixed trimming shows. The level has about 2 / p of a pair's variance,
// and in simulations it was about three times as variable. So each variance is raised by this / p.
constexpr double kVarianceOfChoosing = 4;

// Random graphs with a quarter of all possible edges still gave about the stated false discovery
// rate, and those with a third gave five times that.
constexpr double kMostShareOfEdges = 0.25;

// The variables are in units of their deviations, as `direction` is.
struct LevelModel {
  Vector direction;
  std::vector<std::vector<int>> neighbours;
  Vector image;     // Ω d, in the whole sample
  Vector diagonal;  // of that Ω

  Vector shift_of(const Matrix& covariance, const Vector& from) const {
    const RowLevel level = RowLevel::of(from, direction);
    return level.shift(covariance * level.weights, direction);
  }

  Vector bounded(const Vector& raw) const {
    const Vector alone = direction.cwiseProduct(diagonal);
    return raw +
           std::max(0.0, kLeastSumOverTrace - raw.dot(direction) / alone.dot(direction)) * alone;
  }

  Vector step(const Matrix& covariance, const Vector& from) const;
  std::optional<Vector> settle(const Matrix& covariance, double share_of_move) const;
};

// With the variable last, the last row of the inverse of a Cholesky factor has the weights of its
// residual, and times its own weight that is its row of Ω. A variable whose neighbourhood is not
// positive definite keeps its value from the whole sample.
Vector LevelModel::step(const Matrix& covariance, const Vector& from) const {
  const Vector shift = shift_of(covariance, from);
  Vector next = image;
  Matrix factor;
  for (Index j = 0; j < next.size(); ++j) {
    const std::vector<int>& own = neighbours[j];
    const Index size = std::ssize(own);
    factor.resize(size, size);
    Vector solved(size);
    for (Index b = 0; b < size; ++b) {
      solved[b] = direction[own[b]];
      for (Index a = b; a < size; ++a) {
        factor(a, b) = covariance(own[a], own[b]) + direction[own[a]] * shift[own[b]] +
                       shift[own[a]] * direction[own[b]];
      }
    }
    if (const Eigen::LLT<Eigen::Ref<Matrix>> cholesky(factor); cholesky.info() == Eigen::Success) {
      cholesky.matrixL().solveInPlace(solved);
      next[j] = solved[size - 1] / factor(size - 1, size - 1);
    }
  }
  return bounded(next);
}

// Ω d for a covariance matrix without NaN, or nothing if the steps do not settle.
std::optional<Vector> LevelModel::settle(const Matrix& covariance, double share_of_move) const {
  const Vector scales = direction.cwiseProduct(diagonal).cwiseInverse();
  StepMixer mixer;
  Vector point = image;
  double enough = kSettledLevel;
  for (int steps = 0; steps < kMostLevelSteps; ++steps) {
    const Vector next = step(covariance, point);
    const Vector change = (next - point).cwiseProduct(scales);
    const double size = change.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
    point = bounded(mixer.mix(next, change));
    if (size <= enough) {
      return point;
    }
    enough = steps == 0 ? std::max(enough, share_of_move * size) : enough;
  }
  return std::nullopt;
}

Matrix completed_by(const LevelModel& model, const Matrix& covariance, const Vector& image) {
  Matrix completed;
  add_level_shift(covariance, model.shift_of(covariance, image), model.direction, completed);
  return completed;
}

// The level under the penalty that chooses neighbours in the other tests. It is on the diagonal
// too, or else one part could be taken for constant, and lose its edges.
std::optional<LevelModel> penalised_level(const Matrix& covariance, const Vector& direction,
                                          double n, const std::atomic<bool>* stop) {
  Problem problem;
  problem.size = static_cast<int>(covariance.rows());
  problem.covariance = CovarianceView::of_matrix(covariance.data(), problem.size);
  problem.lasso.lambda = std::sqrt(std::log(problem.size) / n);
  problem.diagonal.assign(problem.size, {.lasso = problem.lasso.lambda});

  Solver solver;
  Solution solution;
  solve_log_ratios(solver, problem, direction, solution, 1, {.tol = 1e-3, .stop = stop}, solution);
  if (solution.precision.entries.empty()) {
    return std::nullopt;
  }
  return LevelModel{.direction = direction,
                    .image = product(solution.precision, direction),
                    .diagonal = Vector::Map(diagonal(solution.precision).data(), problem.size)};
}

// A variable's share in the level is told by the others that are not its neighbours, so at least
// half of them must stay so. Returns whether the level could be estimated.
bool remove_penalty(LevelModel& model, const Matrix& covariance, double n,
                    const std::atomic<bool>* stop) {
  const Matrix correlations = correlations_of(completed_by(model, covariance, model.image));
  const std::vector<NodeRegression> nodes = pilot_regressions(correlations, n, 1, stop);
  model.neighbours.clear();
  for (const NodeRegression& node : nodes) {
    std::vector<int> own = node.neighbours;
    std::ranges::stable_sort(own, std::greater(), [&](int k) {
      return node.slopes[k] * node.slopes[k] * node.spreads[k];
    });
    own.resize(std::min(own.size(), (nodes.size() - 1) / 2));
    own.push_back(static_cast<int>(model.neighbours.size()));
    model.neighbours.push_back(std::move(own));
  }
  const std::optional<Vector> image = nodes.empty() ? std::nullopt : model.settle(covariance, 0);
  model.image = image.value_or(model.image);
  return image.has_value();
}

}  // namespace

PairStatistic log_ratio_statistic(const Matrix& whole, double n, const std::atomic<bool>* stop) {
  const Vector direction = whole.diagonal().cwiseSqrt().cwiseInverse();
  if (!direction.allFinite()) {
    return {};
  }
  Matrix repaired = correlations_of(whole);
  make_log_ratios_semidefinite(repaired, direction, stop);

  // The level needs every entry, so one that is unknown keeps what the whole sample was filled
  // with.
  const auto filled = [repaired](const Matrix& scaled) -> Matrix {
    return scaled.array().isNaN().select(repaired, scaled);
  };
  std::optional<LevelModel> model = penalised_level(repaired, direction, n, stop);
  if (!model || !remove_penalty(*model, repaired, n, stop)) {
    return {};
  }
  const Matrix completed = correlations_of(completed_by(*model, repaired, model->image));
  const std::vector<NodeRegression> nodes = pilot_regressions(completed, n, 1, stop);
  const std::optional<Vector> image = model->settle(filled(correlations_of(whole)), 0);
  if (nodes.empty() || !image) {
    return {};
  }
  const PairStatistic given_neighbours = neighbours_statistic(completed, n, nodes, stop);
  model->image = *image;

  const auto statistic = [=, level = std::move(*model)](const Matrix& covariance, Vector& values) {
    Matrix scaled = direction.asDiagonal() * covariance * direction.asDiagonal();
    const Matrix known = filled(scaled);
    const std::optional<Vector> own = level.settle(known, kSettledShareOfMove);
    if (!own) {
      values.fill(NAN);
      return;
    }
    add_level_shift(scaled, level.shift_of(known, *own), direction, scaled);
    given_neighbours(scaled, values);
  };

  Vector estimates(place_of_pair(0, whole.rows()));
  statistic(whole, estimates);
  const double stretch = std::sqrt(1 + kVarianceOfChoosing / static_cast<double>(whole.rows()));
  return [=](const Matrix& covariance, Vector& values) {
    statistic(covariance, values);
    values = estimates + stretch * (values - estimates);
  };
}

void note_dense_log_ratios(std::span<const PairTest> pairs, Notes& notes) {
  const auto found =
      std::ranges::count_if(pairs, [](const PairTest& pair) { return pair.q <= 0.05; });
  if (static_cast<double>(found) > kMostShareOfEdges * static_cast<double>(pairs.size())) {
    add_note(notes, Note::Level::warning, "dense-composition", found, " of the ", pairs.size(),
             " pairs have q under 0.05, but log-ratios identify the network only if most pairs "
             "have no edge. The weaker edges may well be false; include more parts of the "
             "composition if you have them");
  }
}

}  // namespace eagl
