#pragma once

// Shares tell the logarithms z of the amounts only up to a level: what is seen is x = z - c d, with
// an unknown c in each row. The direction d is all ones, over whatever each variable was divided
// by. If z is Gaussian with precision Ω, and v = Ω d and t = d'v, then given x the level c has the
// mean -b'x and the variance s, where b = v / t and s = 1 / t. So the covariance of z is expected
// to be
//
//   C = (I - d b') S (I - b d') + s d d'  =  S + d a' + a d',   a = (b'S b + s) d / 2 - S b,
//
// where S is that of x. C is the completed covariance. It does not depend on how the rows of x were
// centred.

#include <optional>
#include <span>

#include "core/linalg/matrix.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl {

// The law of a row's level, given its log-ratios.
struct RowLevel {
  Vector weights;       // b, for which b'd = 1
  double variance = 0;  // s

  // From v = Ω d.
  static RowLevel of(const Vector& image, const Vector& direction);

  // The vector a, from S b.
  Vector shift(const Vector& weighted_covariances, const Vector& direction) const;
};

// Writes C, given a. `completed` may be `observed`.
void add_level_shift(const Eigen::Ref<const Matrix>& observed, const Vector& shift,
                     const Vector& direction, Matrix& completed);

// S x.
Vector product(const CovarianceView& covariance, const Vector& x);

// The level under the best estimate without edges. `diagonal` has the penalty of each variable.
RowLevel level_without_edges(const CovarianceView& observed, const Vector& direction,
                             std::span<const EntryPenalty> diagonal);

// C, in the same form as S: as a matrix, or as rows.
class CompletedCovariance {
 public:
  // It refers to both. `observed` must have no stand-ins.
  CompletedCovariance(const CovarianceView& observed, const Vector& direction)
      : observed_(observed), direction_(direction) {}

  // Makes C the covariance of `problem`, until the next call. Returns S b. Throws TooDense.
  Vector lend(const RowLevel& level, Problem& problem);

 private:
  CovarianceView observed_;
  const Vector& direction_;
  Matrix values_;
  std::optional<StrongPairs> pairs_;
};

// Replaces S by C under the best estimate without edges or penalties.
void complete_as_independent(Matrix& covariance, const Vector& direction);

}  // namespace eagl
