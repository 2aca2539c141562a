#pragma once

#include <string>
#include <vector>

#include "io/reader.hpp"
#include "io/rows.hpp"

namespace eagl::io {

struct Header {
  std::vector<std::string> names;  // one per column of the table; "" where the file gives none
  std::int64_t line = 0;           // 0 if the file has no header
};

// Finds where the numbers start, and removes the rows above them from the head.
Header take_header(Rows& rows, Notation notation, std::vector<std::string>& notes);

}  // namespace eagl::io
