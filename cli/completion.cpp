#include <fmt/format.h>

#include <memory>

#include "cli/command.hpp"
#include "cli/help/shells.hpp"

namespace eagl::cli {

Action define_completion(Command& command) {
  const auto shell = std::make_shared<std::string>();
  command.add(shell.get(), {.name = "SHELL",
                            .help = "Name the shell that is to read the script",
                            .choices = {"bash", "zsh"}});
  command.examples = {{"Turn on completion in bash, at the prompt or in ~/.bashrc",
                       R"sh(eval "$(eagl completion bash)")sh"},
                      {"Do the same in zsh, or in ~/.zshrc after compinit",
                       R"sh(eval "$(eagl completion zsh)")sh"}};

  return [shell] {
    fmt::print("{}", *shell == "bash" ? bash_completion(commands()) : zsh_completion(commands()));
    return kComplete;
  };
}

}  // namespace eagl::cli
