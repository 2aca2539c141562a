#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/solver/block_solver.hpp"
#include "core/solver/matrix_free/gradient.hpp"

namespace eagl {

// The matrix-free solver: a proximal Newton method whose every iterate is proved positive definite.
// `entries` holds the Θ to start from, or nothing, and then the solution. Returns nothing, and
// leaves them as they were, if columns of W decay too slowly for it. Unless it was asked for by
// name, it gives up where the dense solver would be faster.
std::optional<BlockSummary> solve_matrix_free(const Problem& problem, std::span<const int> members,
                                              const SolveOptions& options,
                                              std::vector<Entry>& entries);

// The certificate of any Θ, as that solver would bound it.
Certificate certify_matrix_free(const Problem& problem, const SparseSymmetric& precision,
                                double tol);

}  // namespace eagl
