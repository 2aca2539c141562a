#include "cli/help/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <sstream>

#include "cli/help/phrases.hpp"

namespace eagl::cli {
namespace {

// In columns. Output that goes to no terminal has the usual width.
constexpr std::size_t kUsualWidth = 80;
constexpr std::size_t kLeastWidth = 50;
constexpr std::size_t kMostWidth = 110;

// Where the descriptions start.
constexpr std::size_t kCommandColumn = 14;
constexpr std::size_t kFlagColumn = 24;

std::size_t help_width() {
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) {
    return kUsualWidth;
  }
  return std::clamp<std::size_t>(size.ws_col, kLeastWidth, kMostWidth);
}

// The pieces with spaces between them, after `start`. Each further line begins with `indent`, and
// the line before it ends with `continued`.
std::string flowed(const std::vector<std::string>& pieces, const std::string& start,
                   const std::string& indent, const std::string& continued = "") {
  const std::size_t width = help_width() - continued.size();
  std::string text;
  std::string line = start + pieces.front();
  for (auto piece = pieces.begin() + 1; piece != pieces.end(); ++piece) {
    if (line.size() + 1 + piece->size() > width) {
      text.append(line).append(continued).append("\n");
      line = indent + *piece;
    } else {
      line.append(" ").append(*piece);
    }
  }
  return text + line + '\n';
}

// A label such as "Default:" stays with the word after it.
std::vector<std::string> words_in(const std::string& text) {
  std::istringstream stream(text);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) {
    if (!words.empty() && words.back().ends_with(':')) {
      words.back().append(" ").append(word);
    } else {
      words.push_back(word);
    }
  }
  return words;
}

std::string paragraph(const std::string& text) {
  return flowed(words_in(text), "", "");
}

// A term that reaches the column has a line of its own.
std::string entry(const std::string& term, const std::string& description, std::size_t column) {
  const std::string start = fmt::format("{:<{}}", "  " + term + "  ", column);
  const std::string indent(column, ' ');
  return start.size() > column ? "  " + term + '\n' + flowed(words_in(description), indent, indent)
                               : flowed(words_in(description), start, indent);
}

std::string flag_section(const std::string& heading, const std::vector<const Flag*>& flags) {
  std::string text = '\n' + heading + ":\n";
  for (const Flag* flag : flags) {
    text += entry(term_of(*flag), description_of(*flag), kFlagColumn);
  }
  return text;
}

// A long command is continued before a flag, so that it can still be pasted.
std::string example_section(const std::vector<Example>& examples) {
  std::string text = examples.size() == 1 ? "\nExample:\n" : "\nExamples:\n";
  for (const auto& [purpose, line] : examples) {
    std::vector<std::string> pieces;
    for (const std::string& word : words_in(line)) {
      if (pieces.empty() || word.starts_with("--")) {
        pieces.push_back(word);
      } else {
        pieces.back().append(" ").append(word);
      }
    }
    text += flowed(words_in(purpose + '.'), "  # ", "  # ");
    text += flowed(pieces, "  ", "      ", " \\");
  }
  return text;
}

}  // namespace

std::string program_help(const std::vector<Command>& commands) {
  std::string text =
      paragraph(std::string(kPurpose) + '.') + "\nUsage: eagl COMMAND [ARGUMENTS] [FLAGS]\n";
  for (const auto& [heading, members] : by_group(commands)) {
    text += '\n' + heading + ":\n";
    for (const Command* command : members) {
      text += entry(command->title(), command->summary + '.', kCommandColumn);
    }
  }

  std::vector<Example> examples;
  for (const char* name : {"fit", "run", "table"}) {
    examples.push_back(std::ranges::find(commands, name, &Command::name)->examples.front());
  }
  return text + example_section(examples) + '\n' +
         paragraph(
             "`eagl COMMAND --help` explains a command and its flags. `eagl --version` prints the "
             "version and the libraries in use.");
}

std::string command_help(const Command& command, bool all) {
  std::string text = paragraph(command.summary + '.') + "\nUsage: " + usage_of(command) + '\n';
  if (all || std::ranges::count(command.flags, Shown::common, &Flag::shown) == 0) {
    for (const auto& [heading, flags] : by_group(command.flags)) {
      text += flag_section(heading, flags);
    }
    return text + example_section(command.examples);
  }

  std::vector<const Flag*> arguments;
  std::vector<const Flag*> common;
  for (const Flag& flag : command.flags) {
    if (flag.is_argument() || flag.shown != Shown::in_full_help) {
      (flag.is_argument() ? arguments : common).push_back(&flag);
    }
  }
  return text + flag_section("Arguments", arguments) + flag_section("Common flags", common) +
         example_section(command.examples) + '\n' +
         paragraph(fmt::format("`eagl {} --help-all` lists all {} flags, by topic.",
                               command.title(), command.flags.size() - arguments.size()));
}

}  // namespace eagl::cli
