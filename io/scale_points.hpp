#pragma once

#include <set>
#include <string>
#include <string_view>

#include "io/reader.hpp"
#include "io/row_stream.hpp"

namespace eagl::io {

// The words that stand among the numbers of a rating scale, such as "Not at all - 1". A row that
// has only those would otherwise pass for a header, a line of units or a footer. Names such as
// "Item-1" look alike, so the words are learnt from the first rows that also have a plain number.
class ScalePoints {
 public:
  // Takes no row from the stream.
  ScalePoints(RowStream& stream, const ReadOptions& options);

  // Whether the cell is a number or one of those words.
  bool is_value(std::string_view cell) const { return is_number(cell) || words_.contains(cell); }

 private:
  std::set<std::string, std::less<>> words_;
};

}  // namespace eagl::io
