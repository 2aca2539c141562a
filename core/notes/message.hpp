#pragma once

#include <string_view>
#include <type_traits>
#include <vector>

#include "core/notes/wording.hpp"
#include "eagl/notes.hpp"

namespace eagl {

using Notes = std::vector<Note>;

// Adds text, a number, a Mention or another Message.
template <class Part>
Message& operator+=(Message& message, const Part& part) {
  if constexpr (std::is_same_v<Part, Message>) {
    message.parts.insert(message.parts.end(), part.parts.begin(), part.parts.end());
  } else if constexpr (std::is_same_v<Part, Mention>) {
    message.parts.emplace_back(part);
  } else if constexpr (std::is_integral_v<Part>) {
    message.parts.emplace_back(std::to_string(part));
  } else if constexpr (std::is_floating_point_v<Part>) {
    message.parts.emplace_back(number_text(part));
  } else {
    message.parts.emplace_back(std::string(part));
  }
  return message;
}

// compose(lost, " rows were dropped; ", Mention{"missing", "pairwise"}, " keeps them")
template <class... Parts>
Message compose(const Parts&... parts) {
  Message message;
  ((message += parts), ...);
  return message;
}

// `option` is empty if the data are at fault.
template <class... Parts>
[[noreturn]] void refuse_input(std::string_view option, const Parts&... parts) {
  throw InvalidInput(std::string(option), compose(parts...));
}

template <class... Parts>
void add_note(Notes& notes, Note::Level level, const char* code, const Parts&... parts) {
  notes.push_back({level, code, compose(parts...)});
}

std::string_view to_string(Note::Level level);

}  // namespace eagl
