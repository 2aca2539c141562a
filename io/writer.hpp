#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>

#include "core/linalg/sparse_symmetric.hpp"
#include "records/table.hpp"

// Every CSV file is written here. Where `names` is empty, the variables are V1, V2, ... A number
// is the shortest text that reads back as the same double, or "nan", "inf" or "-inf".
namespace eagl::io {

// A header row, then the table's rows. A column of variables' numbers (records/variable_column.hpp)
// needs their `names`.
void write_csv(std::ostream& out, const Table& table, std::span<const std::string> names = {});

// A header row and no name column. `values` holds a column after a column, as Eigen's do.
void write_rows_csv(std::ostream& out, std::span<const double> values, std::size_t columns,
                    std::span<const std::string> names = {});

// Every entry, under a header row and after a first column of names.
void write_matrix_csv(std::ostream& out, const SparseSymmetric& matrix,
                      std::span<const std::string> names = {});

// The coordinate format's lower triangle. Names, if any, go in comments.
void write_matrix_market(std::ostream& out, const SparseSymmetric& matrix,
                         std::span<const std::string> names = {});

// Writes beside `file`, syncs and renames, so that `file` is never partial; a device or a pipe is
// written directly. Throws std::invalid_argument if it cannot be created, and std::runtime_error if
// writing fails.
void write_file(const std::filesystem::path& file, const std::function<void(std::ostream&)>& write);
void write_file(const std::filesystem::path& file, std::string_view text);

}  // namespace eagl::io
