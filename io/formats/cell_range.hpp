#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "io/formats/opening.hpp"

namespace eagl::io {

struct Book;
struct Sheet;

// A rectangle of a sheet's cells, with its edges. Rows count from 1, and columns from 0.
struct CellRange {
  std::int64_t top = 0;
  std::int64_t left = 0;
  std::int64_t bottom = 0;
  std::int64_t right = 0;
};

// The column of a reference such as "B2", or -1 if it has no letters.
std::int64_t column_in(std::string_view reference);

// From a reference such as "B2:D9".
std::optional<CellRange> range_in(std::string_view reference);

// A workbook stores the value of merged cells only in the first. This copies it to the others.
void fill_merged_cells(Sheet& sheet, std::vector<CellRange> merges, const Book& book,
                       const Opening& opening);

}  // namespace eagl::io
