#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>

#include "core/linalg/sparse_symmetric.hpp"
#include "records/table.hpp"

// Every CSV file is written here. Where `names` is empty, the variables are V1, V2, ...
namespace eagl::io {

// The shortest text that reads back as the same double; "nan", "inf" and "-inf" otherwise.
std::string csv_number(double value);

// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe,
// which the reader removes.
std::string csv_text(std::string_view text);

// A header row, then the table's rows.
void write_csv(std::ostream& out, const Table& table);

// A header row and no name column. `values` holds a column after a column, as Eigen's do.
void write_rows_csv(std::ostream& out, std::span<const double> values, std::size_t columns,
                    std::span<const std::string> names = {});

// Every entry, under a header row and after a first column of names.
void write_matrix_csv(std::ostream& out, const SparseSymmetric& matrix,
                      std::span<const std::string> names = {});

// from,to,precision,partial_correlation, the strongest partial correlation first.
void write_edges_csv(std::ostream& out, const SparseSymmetric& precision,
                     std::span<const std::string> names = {});

// The coordinate format's lower triangle. Names, if any, go in comments.
void write_matrix_market(std::ostream& out, const SparseSymmetric& matrix,
                         std::span<const std::string> names = {});

// Writes beside `file`, syncs and renames, so that `file` is never partial; a device or a pipe is
// written directly. Throws std::invalid_argument if it cannot be created, and std::runtime_error if
// writing fails.
void write_file(const std::filesystem::path& file, const std::function<void(std::ostream&)>& write);

// Each entry off the diagonal with its partial correlation, in the order of write_edges_csv().
std::vector<std::pair<Entry, double>> edges_by_strength(const SparseSymmetric& precision);

}  // namespace eagl::io
