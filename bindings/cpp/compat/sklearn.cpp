// The functions of bindings/cpp/compat/sklearn.hpp.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "bindings/cpp/compat/lasso_path.hpp"
#include "bindings/cpp/compat/sklearn.hpp"
#include "bindings/cpp/interface.hpp"
#include "bindings/cpp/watch.hpp"
#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/selection/grid_solves.hpp"

namespace eagl::sklearn {
namespace {

// A small problem is solved almost exactly whatever tol is, since that costs next to nothing.
constexpr Index kLargestPolished = 30;
constexpr double kPolishedKkt = 1e-10;
constexpr double kLeastLassoTol = 1e-12;
constexpr double kWidestStretch = 3;

LassoPath free_diagonal_path(const Matrix& covariance) {
  return {covariance.data(), static_cast<int>(covariance.cols()), false};
}

double reachable_tol(double tol) {
  return std::clamp(tol, kLeastLassoTol, 0.1);
}

Matrix finite_rows(const Dataset& data) {
  Matrix rows =
      Matrix::NullaryExpr(data.rows, data.width(), [&](Index i, Index j) { return data.at(i, j); });
  if (!rows.allFinite()) {
    refuse_input("", "every value must be finite");
  }
  return rows;
}

// The mean is taken from the first row, so that a constant column centres to exactly 0.
Matrix second_moments(Matrix rows, bool centre) {
  if (centre) {
    rows.rowwise() -= rows.row(0).eval();
    rows.rowwise() -= rows.colwise().mean().eval();
  }
  Matrix moments;
  cross_product(rows, 1.0 / static_cast<double>(rows.rows()), moments);
  return moments;
}

void require_variances(const Matrix& covariance, const Dataset& data) {
  for (Index j = 0; j < covariance.cols(); ++j) {
    if (!(covariance(j, j) > 1e-280 && covariance(j, j) < 1e280)) {
      refuse_input("", quote(data.columns[j].name), " has the variance ", covariance(j, j),
                   ", so its precision is not a positive number; leave it out");
    }
  }
}

void require_lasso_gamma(double gamma) {
  if (!(gamma >= 0)) {
    refuse_input("gamma", "the penalty is ", gamma, ", but must be 0 or more");
  }
}

bool is_brief_lasso(const Dataset& data) {
  return data.width() <= kLargestPolished && data.rows <= 10'000;
}

LassoFit lasso_of(const Matrix& covariance, double gamma, const LassoOptions& options,
                  const std::atomic<bool>* stop) {
  const int p = static_cast<int>(covariance.cols());
  const double tol = reachable_tol(options.tol);
  const double goal = p <= kLargestPolished ? std::min(tol, kPolishedKkt) : tol;
  LassoPath lasso = free_diagonal_path(covariance);
  SparseSymmetric precision;
  LassoFit fit{.kkt = HUGE_VAL};

  // The gap sums the violations that the certificate bounds, so a tighter one closes it.
  for (double aim = tol;;) {
    const Solution& solution = lasso.solve(
        gamma,
        {.tol = reachable_tol(aim), .stop = stop, .most_sweeps = options.most_sweeps - fit.sweeps});
    fit.sweeps += solution.sweeps;
    if (!(solution.certificate.kkt < fit.kkt)) {
      break;
    }
    precision = solution.precision;
    fit.kkt = solution.certificate.kkt;
    fit.gap = lasso.linear_terms(precision) - p;
    fit.objective = fit.gap + p - solution.certificate.log_det;
    if ((fit.kkt <= goal && std::abs(fit.gap) <= options.tol) || fit.kkt <= kLeastLassoTol ||
        solution.status != Status::converged || fit.sweeps >= options.most_sweeps) {
      break;
    }
    aim = std::min(goal, fit.kkt * std::min(0.3, 0.5 * options.tol / std::abs(fit.gap)));
  }
  fit.converged = fit.kkt <= tol;

  fit.covariance = covariance_of_estimate(precision, stop);
  if (!fit.covariance.empty()) {
    const Matrix dense = to_dense(precision);
    fit.precision.assign(dense.data(), dense.data() + dense.size());
  }
  return fit;
}

LassoFit lasso_of_dataset(const Dataset& data, double gamma, const LassoOptions& options,
                          const Control& control) {
  require_lasso_gamma(gamma);
  LassoFit fit;
  run_controlled(control, is_brief_lasso(data), [&](Work& work) {
    const Matrix covariance = data.covariance_n > 0
                                  ? Matrix(finite_rows(data).selfadjointView<Eigen::Upper>())
                                  : second_moments(finite_rows(data), options.centre);
    require_variances(covariance, data);
    work.begin("gammas", 1);
    fit = lasso_of(covariance, gamma, options, work.stop);
  });
  return fit;
}

void require_splits(const std::vector<LassoSplit>& splits, std::int64_t n) {
  if (splits.empty()) {
    refuse_input("", "cross-validation needs at least one split");
  }
  for (const LassoSplit& split : splits) {
    if (split.training.size() < 2 || split.held_out.empty()) {
      refuse_input("", "a split has ", split.training.size(), " rows to train on and ",
                   split.held_out.size(), " to test on, but needs at least 2 and 1");
    }
    for (const auto* part : {&split.training, &split.held_out}) {
      if (const auto [least, most] = std::ranges::minmax(*part); least < 0 || most >= n) {
        refuse_input("", "a split has the row ", least < 0 ? least : most,
                     ", but the rows are 0 to ", n - 1);
      }
    }
  }
}

// As in a fit's own folds, a variable that is constant in the training rows counts as independent
// of the others, with the variance that it has in all rows.
std::vector<double> split_scores(const Matrix& rows, const Vector& variances,
                                 const LassoSplit& split, std::span<const double> gammas,
                                 const LassoOptions& options, Work& work) {
  const Matrix training_rows = rows(split.training, Eigen::indexing::all);
  Matrix training = second_moments(training_rows, true);
  training.diagonal() = (training.diagonal().array() > 0).select(training.diagonal(), variances);
  const Matrix held_out = rows(split.held_out, Eigen::indexing::all);
  Matrix test = second_moments(held_out, true);

  LassoPath lasso = free_diagonal_path(training);
  const SolveOptions solve_options{
      .tol = reachable_tol(options.tol), .stop = work.stop, .most_sweeps = options.most_sweeps};
  std::vector<double> scores;
  for (const double gamma : gammas) {
    // scikit-learn scores the unpenalised estimate about the mean of the training rows.
    if (gamma == 0) {
      test = second_moments(held_out.rowwise() - training_rows.colwise().mean().eval(), false);
    }
    const Solution& solution = lasso.solve(gamma, solve_options);
    const double score =
        (solution.certificate.log_det - trace_with(test.data(), solution.precision) -
         static_cast<double>(rows.cols()) * std::log(2 * std::numbers::pi)) /
        2;
    scores.push_back(solution.precision.entries.empty() || std::isnan(score) ? -HUGE_VAL : score);
    ++work.done;
  }
  return scores;
}

struct ScoredGamma {
  double gamma = 0;
  std::vector<double> scores;  // by split

  double total() const { return std::accumulate(scores.begin(), scores.end(), 0.0); }
};

// Steps `first` to `first + count - 1` of those that divide the way from high to low evenly in log.
std::vector<double> log_steps(double high, double low, int steps, int first, int count) {
  std::vector<double> gammas(count);
  for (int k = 0; k < count; ++k) {
    gammas[k] = high * std::pow(low / high, static_cast<double>(first + k) / steps);
  }
  return gammas;
}

std::vector<double> first_round(const Matrix& covariance, const LassoGrid& grid) {
  if (!grid.gammas.empty()) {
    std::vector<double> gammas = grid.gammas;
    std::ranges::sort(gammas, std::greater());
    return gammas;
  }
  const double largest =
      Matrix(covariance.triangularView<Eigen::StrictlyUpper>()).cwiseAbs().maxCoeff();
  const double high = largest > 0 ? largest : covariance.diagonal().mean();
  return grid.points == 1 ? std::vector{high / 100}
                          : log_steps(high, high / 100, grid.points - 1, 0, grid.points);
}

std::size_t best_place(const std::vector<ScoredGamma>& scored) {
  std::size_t best = 0;
  for (std::size_t k = 1; k < scored.size(); ++k) {
    best = scored[k].total() >= scored[best].total() ? k : best;
  }
  return best;
}

// By the rule of a fit's own cross-validation.
bool has_turned(const std::vector<ScoredGamma>& scored, double latest) {
  return latest * StoppingRule::default_span(Selector::cv) <= scored[best_place(scored)].gamma;
}

// Where the best γ has no finite score below it, the round goes only below it.
std::vector<double> next_round(const std::vector<ScoredGamma>& scored, int points) {
  const std::size_t best = best_place(scored);
  const bool lowest = std::none_of(scored.begin() + best + 1, scored.end(),
                                   [](const auto& point) { return std::isfinite(point.total()); });
  const double high = scored[best == 0 || lowest ? best : best - 1].gamma;
  const double low = best + 1 < scored.size() ? scored[best + 1].gamma : high / 100;
  return log_steps(high, low, points + 1, 1, points);
}

}  // namespace

LassoFit fit_lasso(const Rows& rows, double gamma, const LassoOptions& options,
                   const Control& control) {
  return lasso_of_dataset(dataset_of(rows), gamma, options, control);
}

LassoFit fit_lasso(const Covariance& covariance, double gamma, const LassoOptions& options,
                   const Control& control) {
  return lasso_of_dataset(dataset_of(covariance), gamma, options, control);
}

LassoScores score_lasso(const Rows& rows, const std::vector<LassoSplit>& splits,
                        const LassoGrid& grid, const LassoOptions& options,
                        const Control& control) {
  const Dataset data = dataset_of(rows);
  require_splits(splits, rows.n);
  if (grid.points < 1 || grid.rounds < 1 ||
      !std::ranges::all_of(grid.gammas, [](double gamma) { return gamma > 0; })) {
    refuse_input("grid", "the grid needs at least one penalty, and each must be above 0");
  }

  std::vector<ScoredGamma> scored;
  run_controlled(control, false, [&](Work& work) {
    const Matrix values = finite_rows(data);
    const Matrix covariance = second_moments(values, options.centre);
    require_variances(covariance, data);
    const Vector variances = covariance.diagonal();

    const auto score = [&](std::span<const double> gammas) {
      const std::size_t first = scored.size();
      for (const double gamma : gammas) {
        scored.push_back({gamma, std::vector<double>(splits.size())});
      }
      for_each_index(splits.size(), rows.p <= kLargestSideBySide, [&](std::size_t i) {
        const auto scores = split_scores(values, variances, splits[i], gammas, options, work);
        for (std::size_t k = 0; k < scores.size(); ++k) {
          scored[first + k].scores[i] = scores[k];
        }
      });
      std::ranges::stable_sort(scored, std::greater(), &ScoredGamma::gamma);
    };

    std::vector<double> gammas = first_round(covariance, grid);
    const int rounds = grid.gammas.empty() ? grid.rounds : 1;
    work.begin("solves", (rounds * std::ssize(gammas) + 1) * std::ssize(splits));
    for (int round = 1; round <= rounds; ++round) {
      if (round > 1) {
        gammas = next_round(scored, grid.points);
      }
      if (!grid.skip_past_turn) {
        score(gammas);
        continue;
      }

      // In stretches, each of which starts cold.
      auto next = gammas.begin();
      while (next != gammas.end() && (next == gammas.begin() || !has_turned(scored, next[-1]))) {
        const double end = *next / kWidestStretch;
        const auto first = std::exchange(
            next, std::find_if(next, gammas.end(), [&](double gamma) { return gamma < end; }));
        score({first, next});
      }
      for (; next != gammas.end(); ++next) {
        scored.push_back({*next, std::vector<double>(splits.size(), NAN)});
        work.done += std::ssize(splits);
      }
    }
    score(std::array{0.0});
  });

  LassoScores result;
  for (const ScoredGamma& point : scored) {
    result.gammas.push_back(point.gamma);
    result.scores.insert(result.scores.end(), point.scores.begin(), point.scores.end());
  }
  scored.pop_back();
  result.best = scored[best_place(scored)].gamma;
  return result;
}

}  // namespace eagl::sklearn
