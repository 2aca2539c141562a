#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace eagl::io {

// Which way a table's dates run, counted in steps from each row to the next.
struct DateOrder {
  std::int64_t forward = 0;
  std::int64_t back = 0;
  std::size_t first_back = 0;  // the first row that is dated before the one above it
  bool calendar = false;       // the labels have years and months, and so are no mere codes

  // Nine steps in ten go back, which leaves room for a mistyped date.
  bool newest_first() const { return back > 9 * forward; }
};

// The labels may be dates and times in any usual spelling. Others are passed over, and if they
// are half or more, no step is counted.
DateOrder order_of_dates(const std::vector<std::string>& labels);

}  // namespace eagl::io
