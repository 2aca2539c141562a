#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/header.hpp"

// Telling columns that label the rows from columns that are variables.
namespace eagl::io {

// What the cells of a row or column have in common.
struct Sequence {
  std::int64_t size = 0;
  bool whole = true;   // all are whole numbers
  bool rising = true;  // all are numbers, each above the one before
  double first = 0;
  double last = 0;

  void add(std::optional<double> value);

  // 0, 1, 2, ... or 1, 2, 3, ...
  bool counts() const;
};

// Whether a column of this name usually holds identifiers or dates, as "gene" and "Date" do.
bool names_rows(std::string_view name);

// Whether it usually holds dates.
bool names_dates(std::string_view name);

enum class Role {
  variable,  // unless its cells turn out to be text
  row_names,
  date,
  identifier,
  annotation,  // describes the rows, as a gene's place on its chromosome does
};

// Each column's role, judged by its name and the head's rows.
std::vector<Role> find_roles(Rows& rows, const Header& header, Notation notation);

// Names the unnamed V1, V2, ... by their place, and numbers repeats as x, x.1, x.2.
void make_distinct(std::vector<std::string>& names, std::vector<std::string>& notes);

// Throws for a name that is not among the `known` ones, and suggests the nearest.
[[noreturn]] void refuse_unknown_column(const std::string& source, const std::string& name,
                                        const std::vector<std::string>& known);

}  // namespace eagl::io
