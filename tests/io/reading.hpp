#pragma once

#include <doctest/doctest.h>

#include "io/reader.hpp"
#include "saved_file.hpp"

// Reading a table from a string, for the tests of the text reader.
namespace eagl::io {

using Names = std::vector<std::string>;
using Values = std::vector<double>;

inline constexpr std::string_view kClean = "a,b,c\n1.5,-2.25,3\n0.5,4.75,-6\n-7.5,8.5,2\n";

inline Values clean_values() {
  return {1.5, 0.5, -7.5, -2.25, 4.75, 8.5, 3, -6, 2};
}

inline Data read(std::string_view bytes, const ReadOptions& options = {}) {
  return read_data(SavedFile(bytes).path(), options);
}

inline std::string spell_flag(const Mention& mention) {
  return "--" + mention.option + (mention.value.empty() ? "" : " " + mention.value);
}

inline void check_refusal(std::string_view bytes, const char* part, ReadOptions options = {},
                          decltype(read_data) reader = read_data) {
  INFO(bytes.substr(0, 200));
  options.spelling = spell_flag;
  CHECK_THROWS_WITH_AS(reader(SavedFile(bytes).path(), options), doctest::Contains(part),
                       std::invalid_argument);
}

inline void check_same_as_clean(const Names& files) {
  for (const std::string& file : files) {
    INFO(file);
    Data data;
    CHECK_NOTHROW(data = read(file));
    CHECK(data.names == Names{"a", "b", "c"});
    CHECK(data.values == clean_values());
  }
}

}  // namespace eagl::io
