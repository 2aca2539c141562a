#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "eagl/notes.hpp"

namespace eagl::io {

// "; try A or B CONDITION". Without a spelling the user can set no option, and it is empty.
inline std::string advice(const Spelling& spelling, std::initializer_list<Mention> options,
                          std::string_view condition = "") {
  std::string text;
  if (spelling) {
    for (const Mention& option : options) {
      text.append(text.empty() ? "; try " : " or ").append(spelling(option));
    }
    text.append(condition.empty() ? "" : " ").append(condition);
  }
  return text;
}

}  // namespace eagl::io
