#pragma once

#include <optional>

#include "io/reader.hpp"
#include "io/rows.hpp"

namespace eagl::io {

// Where the head has one triangle of a matrix, in rows that stop at the diagonal or start there.
struct Triangle {
  std::size_t first = 0;  // place in the head
  bool lower = true;
  bool labelled = false;
};

std::optional<Triangle> find_triangle(const std::deque<Row>& head);

// The square matrix, with NaN for what the file leaves out.
Data read_triangle(Rows& rows, const Triangle& triangle);

}  // namespace eagl::io
