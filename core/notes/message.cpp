#include "core/notes/message.hpp"

#include <utility>

namespace eagl {
namespace {

std::string spell_as_key(const Mention& mention) {
  const std::string& value = mention.value;
  if (value.empty()) {
    return mention.option;
  }
  const bool bare = value == "true" || value == "false" ||
                    value.find_first_not_of("0123456789.e+-") == std::string::npos;
  return mention.option + " = " + (bare ? value : '"' + value + '"');
}

}  // namespace

std::string Message::text(const Spelling& spelling) const {
  std::string text;
  for (const auto& part : parts) {
    if (const auto* mention = std::get_if<Mention>(&part)) {
      text += spelling ? spelling(*mention) : spell_as_key(*mention);
    } else {
      text += std::get<std::string>(part);
    }
  }
  return text;
}

InvalidInput::InvalidInput(std::string option, Message message)
    : std::invalid_argument(message.text()),
      option_(std::move(option)),
      message_(std::move(message)) {}

std::string_view to_string(Note::Level level) {
  constexpr std::string_view kNames[] = {"remark", "warning", "caution"};
  return kNames[static_cast<int>(level)];
}

}  // namespace eagl
