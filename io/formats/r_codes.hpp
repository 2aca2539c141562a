#pragma once

#include <cstdint>
#include <limits>

// The numbers of R's serialization format, which "R Internals" describes in its section 1.8.
namespace eagl::io::r {

// The lowest byte of an item's flags.
enum Code : std::uint8_t {
  symbol = 1,
  pair = 2,
  closure = 3,
  environment = 4,
  promise = 5,
  call = 6,
  special = 7,
  builtin = 8,
  string = 9,
  logicals = 10,
  integers = 13,
  reals = 14,
  complexes = 15,
  strings = 16,
  dots = 17,
  list = 19,
  expressions = 20,
  byte_code = 21,
  pointer = 22,
  weak_reference = 23,
  raw = 24,
  s4 = 25,
  altrep = 238,
  base_environment = 241,
  empty_environment = 242,
  persistent = 247,
  package = 248,
  name_space = 249,
  base_name_space = 250,
  missing_argument = 251,
  unbound = 252,
  global_environment = 253,
  null = 254,
  reference = 255,
};

inline constexpr int kCodeBits = 8;
inline constexpr std::uint32_t kHasClass = 1 << 8;
inline constexpr std::uint32_t kHasAttributes = 1 << 9;
inline constexpr std::uint32_t kHasTag = 1 << 10;
inline constexpr std::uint32_t kInLatin1 = 1 << 14;
inline constexpr std::uint32_t kInUtf8 = 1 << 15;

inline constexpr std::int32_t kMissingInteger = std::numeric_limits<std::int32_t>::min();

// Not one of R's own: read_parquet.py gives this class to the columns of pandas' index.
inline constexpr const char* kIndexClass = "pandas_index";

}  // namespace eagl::io::r
