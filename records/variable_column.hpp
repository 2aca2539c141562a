#pragma once

#include "records/table.hpp"

namespace eagl {

// A table of pairs may be very long, so its columns `from` and `to` may hold the numbers of the
// variables, from 0, which become names only as a user gets them. Null for any other column.
inline const Integers* variables_in(const Table::value_type& named) {
  return named.first == "from" || named.first == "to" ? std::get_if<Integers>(&named.second)
                                                      : nullptr;
}

}  // namespace eagl
