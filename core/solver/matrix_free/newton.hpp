#pragma once

// The matrix-free solver, which users call `sparse`, is for components whose W would not fit in the
// memory. It is a proximal Newton method on Θ, as in Hsieh, Sustik, Dhillon and Ravikumar (2014).
// The gradient and the Hessian both come from W = Θ⁻¹, which is dense. But where dependence is
// weak, a column of W decays quickly with the distance in the graph, so a few of its entries stand
// for it with an error that can be bounded. With A the matrix Θ scaled to a unit diagonal, a pass
// does this:
//
// 1. It proves a positive lower bound on the eigenvalues of A (definiteness.hpp). That shows Θ to
//    be positive definite, and turns the residuals of the next step into bounds on errors.
// 2. It finds a sparse approximation to each column of A⁻¹ (local_solve.hpp).
// 3. It computes the gradient for the edges and for the pairs that may become edges (see
//    candidates.hpp), and bounds it for all others (gradient.hpp). This gives an estimate of the
//    certificate, and an upper bound on it. The solve ends when the bound is under the tolerance.
// 4. It minimises the penalty plus a quadratic model of the rest (newton_step.hpp), and halves that
//    step until a pass at the new point shows the objective or the certificate to fall.
//
// Early passes find W roughly, and later ones as accurately as the remaining violations call for.

#include <optional>
#include <span>
#include <vector>

#include "core/solver/problem.hpp"
#include "core/solver/status.hpp"

namespace eagl {

// Under this many variables, the dense solver is the faster on any graph, and needs a few megabytes
// at most. So it takes over where this solver gives up, even if the user named this one.
constexpr int kFewestMatrixFree = 500;

// `entries` holds the Θ to start from, or nothing, and then the solution. Returns nothing, and
// leaves them as they were, if columns of W decay too slowly for it. Unless it was asked for by
// name, it gives up where the dense solver would be faster.
std::optional<ComponentSummary> solve_matrix_free(const Problem& problem,
                                                  std::span<const int> members,
                                                  const SolveOptions& options,
                                                  std::vector<Entry>& entries);

// The certificate of any Θ, as that solver would bound it.
Certificate certify_matrix_free(const Problem& problem, const SparseSymmetric& precision,
                                double tol);

}  // namespace eagl
