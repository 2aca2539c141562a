#include "cli/help/shells.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/help/phrases.hpp"
#include "slurm/shell.hpp"

namespace eagl::cli {
namespace {

// What a flag takes, as completion.bash and the functions of completion.zsh name it.
std::string kind_of_value(const Flag& flag) {
  return flag.is_switch()          ? "nothing"
         : flag.value == "FILE"    ? "file"
         : flag.value == "DIR"     ? "folder"
         : flag.splits_at_commas() ? "list"
                                   : "word";
}

// That kind, and then the words to offer.
std::string offer_of(const Flag& flag) {
  std::string offer = kind_of_value(flag);
  for (const std::string& word : flag.choices.empty() ? flag.suggestions : flag.choices) {
    offer.append(" ").append(word);
  }
  return offer;
}

// `submit fit` is reached through the argument of `submit`.
bool is_first_word(const Command& command) {
  return command.title() == command.name;
}

std::string escaped_for_zsh(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    escaped.append(std::string_view("[]:\\").find(letter) == std::string_view::npos ? 0 : 1, '\\');
    escaped += letter;
  }
  return escaped;
}

// As zsh's _arguments takes it. The description is the first sentence of the help.
std::string zsh_specification(const Flag& flag, const std::string& name) {
  const std::string label = flag.is_argument() ? name : flag.value.empty() ? "NAME" : flag.value;
  std::string value = fmt::format(":{}: _eagl_{}", escaped_for_zsh(label), offer_of(flag));
  if (flag.is_argument()) {
    return value;
  }
  const std::string description = escaped_for_zsh(flag.help.substr(0, flag.help.find(". ")));
  return flag.is_switch() ? fmt::format("{}[{}]", name, description)
                          : fmt::format("{}{}=[{}]{}", flag.is_repeatable() ? "*" : "", name,
                                        description, value);
}

// The branches of a `case`, each of which sets the array `flags` to a line for each flag.
template <class Describe>
std::string case_branches(const std::vector<Command>& commands, Describe describe) {
  std::string text;
  for (const Command& command : commands) {
    text += fmt::format("    {}) flags=(\n", command.name);
    for (const Flag& flag : command.flags) {
      for (const std::string& name : flag.names()) {
        text += fmt::format("      {}\n", slurm::shell_word(describe(flag, name)));
      }
    }
    text += "    ) ;;\n";
  }
  return text;
}

}  // namespace

std::string bash_completion(const std::vector<Command>& commands) {
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (is_first_word(command)) {
      names.push_back(command.name);
    }
  }
  const auto describe = [](const Flag& flag, const std::string& name) {
    return name + ' ' + offer_of(flag);
  };
  return filled_template("completion.bash",
                         {{"#!/usr/bin/env bash\n", ""},  // only there for scripts/lint to find
                          {"@COMMANDS@", fmt::format("{}", fmt::join(names, " "))},
                          {"    # @FLAGS@\n", case_branches(commands, describe)}});
}

std::string zsh_completion(const std::vector<Command>& commands) {
  std::string names;
  for (const Command& command : commands) {
    if (is_first_word(command)) {
      names += fmt::format("    {}\n", slurm::shell_word(command.name + ':' + command.summary));
    }
  }
  return filled_template("completion.zsh",
                         {{"    # @COMMANDS@\n", names},
                          {"    # @FLAGS@\n", case_branches(commands, zsh_specification)}});
}

}  // namespace eagl::cli
