#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace eagl {

// The valid name at the least edit distance, ignoring case. Empty if none is plausibly meant.
std::string nearest_name(std::string_view name, const std::vector<std::string>& valid);

// Such as: unknown method "glaso"; did you mean "glasso"? Choose from glasso, eagl
std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& valid);

// Whether the name fits a pattern in which * stands for any text.
bool matches(std::string_view pattern, std::string_view name);

// "no column 'x'; did you mean 'y'?", or with a list of those that there are.
std::string no_such_column(const std::string& name, const std::vector<std::string>& known);

}  // namespace eagl
