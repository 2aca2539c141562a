#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

namespace eagl::io {

// How a text file is laid out. Whatever is left unset is detected.
struct Format {
  std::string encoding;               // a name that iconv knows
  char separator = 0;                 // ' ' stands for any run of blanks
  char decimal = 0;                   // '.' or ','
  std::optional<std::int64_t> skip;   // lines above the table
  std::optional<bool> header;         // whether the first row names the columns
  std::optional<bool> row_names;      // whether the first column names the rows
  std::string sheet;                  // of a workbook, or the dataset of an HDF5 file
  std::optional<std::int64_t> table;  // which of a text's tables, from 1
};

// Files past these are refused as soon as that shows.
struct Limits {
  std::int64_t rows = 100'000'000;
  std::int64_t columns = 1'000'000;
  std::int64_t line_bytes = std::int64_t{32} << 20;
  std::int64_t expansion = 200;  // of gzip, once the output passes line_bytes
};

// Its message is "cannot read FILE: no such file", for a caller to add advice to.
struct MissingFile : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

}  // namespace eagl::io
