#pragma once

#include <span>
#include <string_view>

namespace eagl::io {

// From a file's first lines that are not empty. ' ' stands for any run of blanks.
char detect_separator(std::span<const std::string_view> lines);

}  // namespace eagl::io
