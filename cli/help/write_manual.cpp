// A step of the build, which is not installed. Into the folder that it is given, it writes the
// manual page, the scripts for completion, and the tables of flags for docs/commands.md.

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <map>
#include <regex>

#include "cli/help/phrases.hpp"
#include "cli/help/shells.hpp"
#include "io/writer.hpp"
#include "runner/build.hpp"

namespace eagl::cli {
namespace {

std::string with_escapes(std::string_view text, const std::map<char, std::string>& escapes) {
  std::string escaped;
  for (const char letter : text) {
    escaped += escapes.contains(letter) ? escapes.at(letter) : std::string(1, letter);
  }
  return escaped;
}

// roff would swallow these, or set them as typographic marks that a shell does not understand.
std::string roff(std::string_view text) {
  return with_escapes(text, {{'\\', "\\e"},
                             {'-', "\\-"},
                             {'"', "\\(dq"},
                             {'\'', "\\(aq"},
                             {'`', "\\(ga"},
                             {'~', "\\(ti"}});
}

// The options of a fit are listed only under `fit` itself.
std::string roff_section(const Command& command) {
  std::string text = fmt::format(".SS eagl {}\n{}.\n.PP\n.B {}\n", command.title(),
                                 roff(command.summary), roff(usage_of(command)));
  const bool borrows =
      command.name != "fit" && std::ranges::any_of(command.flags, &Flag::is_option);
  std::vector<Flag> listed = command.flags;
  std::erase_if(listed, [&](const Flag& flag) { return borrows && flag.is_option; });
  for (const auto& [heading, flags] : by_group(listed)) {
    text += fmt::format(".PP\n.I {}\n", roff(heading));
    for (const Flag* flag : flags) {
      text += fmt::format(".TP\n.B {}\n{}\n", roff(term_of(*flag)), roff(description_of(*flag)));
    }
  }
  if (borrows) {
    text += ".PP\nIt also takes the flags of\n.B eagl fit\nfor the data and the method.\n";
  }

  text += ".PP\n.I Examples\n";
  for (const auto& [purpose, line] : command.examples) {
    text += fmt::format(".PP\n{}:\n.RS\n.B {}\n.RE\n", roff(purpose), roff(line));
  }
  return text;
}

std::string manual_page(const std::vector<Command>& commands) {
  std::string sections;
  for (const Command& command : commands) {
    sections += roff_section(command);
  }
  return filled_template("eagl.1.in",
                         {{"@VERSION@", runner::kStamp.version}, {"@COMMANDS@\n", sections}});
}

// Outside code, Markdown may set the two hyphens of a flag as a dash.
std::string with_flags_as_code(const std::string& text) {
  static const std::regex code_or_flag("`([^`]*)`|(--[a-z-]+)");
  return std::regex_replace(text, code_or_flag, "`$1$2`");
}

// A table for each command, with an empty line after it. docs/options.md has the options of a fit.
std::string markdown_tables(const std::vector<Command>& commands) {
  std::string text;
  for (const Command& command : commands) {
    text +=
        fmt::format("| `eagl {}` takes | meaning | default |\n|---|---|---|\n", command.title());
    for (const Flag& flag : command.flags) {
      if (!flag.is_option) {
        text +=
            fmt::format("| `{}` | {} | {} |\n", with_escapes(term_of(flag), {{'|', "\\|"}}),
                        with_flags_as_code(meaning_of(flag)), with_flags_as_code(flag.by_default));
      }
    }
    text += '\n';
  }
  return text;
}

void write_manual(const std::filesystem::path& folder) {
  const std::vector<Command> all = commands();
  std::filesystem::create_directories(folder);
  io::write_file(folder / "eagl.1", manual_page(all));
  io::write_file(folder / "eagl.bash", bash_completion(all));
  io::write_file(folder / "_eagl", zsh_completion(all));
  io::write_file(folder / "flags.md", markdown_tables(all));
}

}  // namespace
}  // namespace eagl::cli

int main(int argc, char** argv) {
  try {
    if (argc != 2) {
      throw std::invalid_argument("usage: write_manual FOLDER");
    }
    eagl::cli::write_manual(argv[1]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return eagl::cli::kWorkFailed;
  }
  return eagl::cli::kComplete;
}
