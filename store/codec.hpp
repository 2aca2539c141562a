#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "records/table.hpp"

namespace eagl::store {

// Bytes that are not what was written.
struct Damaged : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Tables as bytes that end in their checksum. Here the columns of a table may differ in length.
// The layout is part of the stored format: see "Records" in docs/stored-files.md.
std::string encode(const Tables& tables);
Tables decode(std::string_view bytes);

std::uint64_t checksum(std::string_view bytes);

}  // namespace eagl::store
