#pragma once

// Finds the rows that are equal in some columns, in time that is linear in their number.

#include <cstdint>
#include <vector>

#include "core/sample/cautions/table.hpp"

namespace eagl::cautions {

using Hashes = std::vector<std::uint64_t>;

// A row's hash is the sum of these, so a column can be taken out of it.
std::uint64_t cell_hash(double value, Index column);

// Adds that of each cell in one column to its row's.
void add_to_hashes(const Matrix& values, Index column, Hashes& hashes);

// For each hash, the place of the first that equals it.
Indices first_equal(const Hashes& hashes);

}  // namespace eagl::cautions
