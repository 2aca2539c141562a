#include "cli/help/phrases.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

namespace eagl::cli {

const std::map<std::string_view, std::string_view>& embedded_files();

namespace {

// Choices that take more characters than this are listed after the help, and not in the term.
constexpr std::size_t kLongestChoicesInTerm = 30;

// Empty if the term does not show them.
std::string choices_in_term(const Flag& flag) {
  const std::string choices = fmt::format("{}", fmt::join(flag.choices, "|"));
  return flag.is_argument() || choices.size() > kLongestChoicesInTerm ? "" : choices;
}

}  // namespace

std::string term_of(const Flag& flag) {
  std::string term = fmt::format("{}", fmt::join(flag.names(), ", "));
  if (flag.is_argument() || flag.is_switch()) {
    return term;
  }
  const std::string choices = choices_in_term(flag);
  return term + ' ' + (!choices.empty() ? choices : flag.value.empty() ? "NAME" : flag.value);
}

std::string meaning_of(const Flag& flag) {
  if (flag.choices.empty() || !choices_in_term(flag).empty()) {
    return flag.help + '.';
  }
  return fmt::format("{}. Choices: {}.", flag.help, fmt::join(flag.choices, ", "));
}

std::string description_of(const Flag& flag) {
  return meaning_of(flag) + (flag.by_default.empty() ? "" : " Default: " + flag.by_default + '.');
}

std::string usage_of(const Command& command) {
  std::string usage = "eagl " + command.title();
  for (const Flag& flag : command.flags) {
    if (flag.is_argument()) {
      usage += flag.by_default.empty() ? ' ' + flag.name : " [" + flag.name + ']';
    } else if (flag.shown == Shown::in_usage) {
      usage += ' ' + term_of(flag);
    }
  }
  return std::ranges::all_of(command.flags, &Flag::is_argument) ? usage : usage + " [FLAGS]";
}

std::string filled_template(std::string_view file,
                            const std::vector<std::pair<std::string_view, std::string>>& texts) {
  std::string filled(embedded_files().at(file));
  for (const auto& [marker, text] : texts) {
    filled.replace(filled.find(marker), marker.size(), text);
  }
  return filled;
}

}  // namespace eagl::cli
