#pragma once

#include <string>
#include <vector>

#include "core/sample/columns/row_labels.hpp"
#include "io/header.hpp"

// The names and the types of a text table's columns.
namespace eagl::io {

// Each column's type, judged by its name and the head's rows: `number`, unless it labels or
// annotates the rows. The cells of such a column may still turn out to be text.
std::vector<ColumnType> find_types(Rows& rows, const Header& header, Notation notation);

// Names the unnamed V1, V2, ... by their place, and numbers repeats as x, x.1, x.2.
void make_distinct(std::vector<std::string>& names, std::vector<std::string>& notes);

// Throws for a name that is not among the `known` ones, and suggests the nearest.
[[noreturn]] void refuse_unknown_column(const std::string& source, const std::string& name,
                                        const std::vector<std::string>& known);

}  // namespace eagl::io
