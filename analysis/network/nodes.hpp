#pragma once

#include <string>
#include <vector>

#include "analysis/figures/svg.hpp"
#include "core/linalg/sparse_symmetric.hpp"
#include "records/table.hpp"

namespace eagl::analysis {

// The name, the centralities and the block of each variable.
// Blocks count from 1 as in the report, and 0 is none.
Table nodes_table(const SparseSymmetric& precision, const std::vector<std::string>& names);

// from, to, precision and partial_correlation, for each edge, with the strongest first.
Table edges_table(const SparseSymmetric& precision);

// With ones on the diagonal.
SparseSymmetric partial_correlation_matrix(SparseSymmetric precision);

// A panel for each centrality, with a row for each of the variables of most strength.
Figure centrality_figure(const SparseSymmetric& precision, const std::vector<std::string>& names);

}  // namespace eagl::analysis
