#include "core/solver/lagged/lagged_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/sparse_algebra.hpp"
#include "core/solver/certificate_timing.hpp"

namespace eagl {
namespace {

constexpr int kMostAlternations = 10'000;
constexpr double kLeastLaggedError = 1e-15;

// A variable is taken to be predicted exactly once so little of its variance is left.
constexpr double kCollapsedShare = 1e-4;

}  // namespace

LaggedSolver::LaggedSolver(const Matrix& covariance, int p, const double* pair_weights,
                           bool penalises_diagonal)
    : p_(p),
      pair_weights_(pair_weights),
      penalises_diagonal_(penalises_diagonal),
      kernels_(lagged_kernels()),
      own_(p, p),
      crossed_(covariance.rows() - p, p),
      gram_(covariance.rows() - p, covariance.rows() - p),
      reciprocals_(covariance.rows() - p, 1),
      coefficients_(covariance.rows() - p, p),
      residuals_(covariance.rows() - p, p),
      work_(covariance.rows() - p, 2 + padded<double>(p)),
      covariance_(p, p),
      state_{static_cast<int>(covariance.rows() - p),
             gram_.stride(),
             gram_.data(),
             reciprocals_.data(),
             crossed_.data(),
             own_.data(),
             coefficients_.data(),
             residuals_.data(),
             work_.data()},
      network_(p),
      earlier_(state_.size, p),
      graph_weights_(p, p),
      refit_(p) {
  own_.view() = covariance.topLeftCorner(p, p);
  crossed_.view() = covariance.bottomLeftCorner(state_.size, p);
  gram_.view() = covariance.bottomRightCorner(state_.size, state_.size);
  reciprocals_.view() = gram_.view().diagonal().cwiseInverse();
}

// If the penalties move on along a line, so does B, as far as no coefficient changes its sign.
void LaggedSolver::start(double lambda, double lambda_lags) {
  constexpr double kLongestStretch = 2;
  network_.set_penalty(lambda, pair_weights_, penalises_diagonal_);
  auto coefficients = coefficients_.flat();
  const auto [last, before] = penalties_;
  const bool along_lags = lambda == last[0] && lambda == before[0];
  const bool along_network = lambda_lags == last[1] && lambda_lags == before[1];
  const double stretch = solved_ < 2     ? 0
                         : along_lags    ? (lambda_lags - last[1]) / (last[1] - before[1])
                         : along_network ? (lambda - last[0]) / (last[0] - before[0])
                                         : 0;
  earlier_.flat().swap(coefficients);
  if (solved_ == 0) {
    coefficients.setZero();
  } else if (std::abs(stretch) <= kLongestStretch) {
    coefficients = earlier_.flat() + stretch * (earlier_.flat() - coefficients);
    coefficients = (coefficients * earlier_.flat() > 0).select(coefficients, 0);
  } else {
    coefficients = earlier_.flat();
  }
  penalties_ = {{{lambda, lambda_lags}, last}};

  kernels_.refresh_residuals(state_, p_);
  kernels_.residual_covariance(state_, p_, covariance_.stride(), covariance_.data());
  solved_ == 0 ? network_.start_cold(covariance_) : network_.follow(covariance_);
}

// Returns false if a variance has collapsed.
bool LaggedSolver::follow_coefficients() {
  kernels_.residual_covariance(state_, p_, covariance_.stride(), covariance_.data());
  network_.follow(covariance_);
  for (int c = 0; c < p_; ++c) {
    if (!(network_.variance(c) > kCollapsedShare * own_.view()(c, c))) {
      return false;
    }
  }
  return true;
}

// Passes over B go on until it is near its best for this Ω. Returns the change in the first.
double LaggedSolver::improve_coefficients(double lambda_lags, double accuracy) {
  constexpr int kMostPasses = 20;
  constexpr double kEnoughFall = 0.2;
  const double first = kernels_.pass_over_lags(state_, network_.state(), lambda_lags);
  double change = first;
  for (int pass = 1; pass < kMostPasses && change > std::max(accuracy, kEnoughFall * first);
       ++pass) {
    change = kernels_.pass_over_lags(state_, network_.state(), lambda_lags);
  }
  return first;
}

// B's part of the certificate.
double LaggedSolver::check_coefficients(double lambda_lags) {
  const std::vector<Entry>& entries = network_.precision().entries;
  const auto residuals = residuals_.view();
  slopes_.setZero(state_.size, p_);  // R'Ω
  for (const auto& [row, column, value] : entries) {
    slopes_.col(column) += value * residuals.col(row);
    if (row != column) {
      slopes_.col(row) += value * residuals.col(column);
    }
  }
  double largest = 0;
  for (const auto& [row, c, diagonal] : entries) {
    if (row == c) {
      const auto slopes = slopes_.col(c).array();
      const auto pulls =
          diagonal * gram_.view().diagonal().array() * coefficients_.view().col(c).array() + slopes;
      const auto steps = slopes - pulls.min(lambda_lags).max(-lambda_lags);
      largest =
          std::max(largest, (steps.square() * reciprocals_.view().array()).maxCoeff() / diagonal);
    }
  }
  return std::sqrt(largest);
}

ComponentSummary LaggedSolver::solve(double lambda, double lambda_lags,
                                     const SolveOptions& options) {
  start(lambda, lambda_lags);
  const int solved = std::exchange(solved_, 0);
  ComponentSummary summary{.status = Status::not_converged};
  CertificateTiming timing(options.tol);
  for (bool last = false; !last && summary.status != Status::converged;) {
    throw_if_stopped(options.stop);
    const double accuracy = std::max(timing.accuracy(), kLeastLaggedError);
    const double error = network_.sweep(accuracy);
    const double change = std::isnan(error) ? 0 : improve_coefficients(lambda_lags, accuracy);
    last = ++summary.sweeps == kMostAlternations || std::max(error, change) <= kLeastLaggedError;
    const bool due = timing.is_due_after(std::max(error, change)) || last;
    if (due) {
      kernels_.refresh_residuals(state_, p_);
    }
    if (std::isnan(error) || ((change > 0 || due) && !follow_coefficients())) {
      return {.status = Status::diverged, .sweeps = summary.sweeps};
    }
    if (due) {
      double& kkt = (summary.certificate = network_.certify(options.stop)).kkt;
      kkt = std::max(kkt, check_coefficients(lambda_lags));
      summary.status = kkt <= options.tol ? Status::converged : Status::not_converged;
      timing.learn(kkt);
    }
  }
  solved_ = summary.status == Status::converged ? solved + 1 : 0;
  return summary;
}

// The loss is flat at its minimum, so its error is about the square of the certificate.
double LaggedSolver::refitted_loss(const SolveOptions& options) {
  constexpr int kMostRefitSweeps = 200;
  constexpr double kRoughestRefit = 1e-3;
  graph_weights_.fill(HUGE_VAL);
  for (const auto& [row, column, value] : network_.precision().entries) {
    graph_weights_(row, column) = graph_weights_(column, row) = 0;
  }
  refit_.set_penalty(1, graph_weights_.data(), false);
  refit_.start_from(network_);

  const double tol = std::min(kRoughestRefit, std::sqrt(options.tol));
  CertificateTiming timing(tol);
  for (int count = 0; count < kMostRefitSweeps; ++count) {
    throw_if_stopped(options.stop);
    const double error = refit_.sweep(timing.accuracy());
    if (std::isnan(error)) {
      break;
    }
    if (timing.is_due_after(error)) {
      const auto [kkt, log_det] = refit_.certify(options.stop);
      if (kkt <= tol) {
        return trace_of_product(refit_.covariance().view(), refit_.precision()) - log_det;
      }
      timing.learn(kkt);
    }
  }
  return HUGE_VAL;
}

void LaggedSolver::transfer(StateStream& stream) {
  stream.value(solved_);
  stream.value(penalties_);
  coefficients_.transfer(stream);
  earlier_.transfer(stream);
  network_.transfer(stream);
}

double LaggedSolver::memory_needed(double p, double q) {
  constexpr double kSquares = 15;  // most of them in the two networks
  constexpr double kRectangles = 6;
  return sizeof(double) * (kSquares * p * p + kRectangles * p * q + q * q);
}

}  // namespace eagl
