#include <fmt/ranges.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <CLI/CLI.hpp>

#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "cli/command.hpp"
#include "cli/fit_flags.hpp"
#include "cli/help/phrases.hpp"
#include "cli/help/terminal.hpp"
#include "cli/study_flags.hpp"
#include "core/linalg/blas_permit.hpp"
#include "core/linalg/buffer.hpp"
#include "core/notes/suggestion.hpp"
#include "core/solver/dense/simd.hpp"
#include "core/solver/memory.hpp"
#include "core/system/system.hpp"
#include "host/host.hpp"
#include "runner/build.hpp"
#include "runner/mpi.hpp"
#include "runner/signals.hpp"

namespace eagl::cli {
namespace {

template <typename Number>
Number parse_number(const std::string& name, const std::string& text) {
  const std::string_view digits = std::string_view(text).substr(text.starts_with('+') ? 1 : 0);
  if constexpr (std::is_integral_v<Number>) {
    Number value{};
    const char* end = digits.data() + digits.size();
    if (const auto parsed = std::from_chars(digits.data(), end, value);
        parsed.ec == std::errc() && parsed.ptr == end) {
      return value;
    }
  } else if (const std::optional<double> value = read_double(digits)) {
    return *value;
  }
  throw std::invalid_argument(name + " is '" + text + "', but must be " +
                              (std::is_integral_v<Number> ? "a whole number" : "a number"));
}

void store_value(const Flag& flag, const std::string& text, std::string& target) {
  if (!flag.is_option && !flag.choices.empty() && std::ranges::count(flag.choices, text) == 0) {
    throw std::invalid_argument(flag.name + " has the " +
                                unknown_name("value", text, flag.choices));
  }
  target = text;
}

void store_value(const Flag& flag, const std::string& text, std::int64_t& target) {
  target = parse_number<std::int64_t>(flag.name, text);
}

void store_value(const Flag& flag, const std::string& text, double& target) {
  target = parse_number<double>(flag.name, text);
}

template <typename Number>
void store_value(const Flag& flag, const std::string& text, std::optional<Number>& target) {
  store_value(flag, text, target.emplace());
}

// The parser gets no descriptions, since cli/help/ writes the help.
void add_to_parser(CLI::App& parser, const Flag& flag) {
  const std::string names = fmt::format("{}", fmt::join(flag.names(), ","));
  const auto add = [&]<typename Value>(Value* target) {
    if constexpr (std::is_same_v<Value, bool>) {
      parser.add_flag(names, *target);
    } else if constexpr (std::is_same_v<Value, std::vector<std::string>> ||
                         std::is_same_v<Value, std::vector<std::int64_t>>) {
      const auto store = [&flag, target](const std::vector<std::string>& texts) {
        for (const std::string& text : texts) {
          store_value(flag, text, target->emplace_back());
        }
      };
      parser.add_option_function<std::vector<std::string>>(names, store)
          ->allow_extra_args(false)  // or it would swallow an argument after it
          ->delimiter(flag.splits_at_commas() ? ',' : '\0');
    } else {
      const auto store = [&flag, target](const std::string& text) {
        store_value(flag, text, *target);
      };
      parser.add_option_function<std::string>(names, store)
          ->required(flag.is_argument() && flag.by_default.empty());
    }
  };
  std::visit(add, flag.target);
}

std::string version_text() {
  return fmt::format("eagl {}\ncommit: {}\nlibraries: {}\nSIMD target: {}", runner::kStamp.version,
                     runner::kStamp.commit, runner::libraries(), simd_target());
}

// Null if none was named.
const Command* chosen_command(const CLI::App& app, const std::vector<Command>& all) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  return chosen.empty() ? nullptr
                        : &*std::ranges::find(all, chosen.front()->get_name(), &Command::name);
}

std::string unknown_flag(const CLI::App& parser, const std::string& word) {
  std::vector<std::string> known;
  for (const CLI::Option* option : parser.get_options()) {
    known.insert(known.end(), option->get_lnames().begin(), option->get_lnames().end());
  }
  const std::string name = word.substr(0, word.find('='));
  const std::string nearest = nearest_name(name.substr(name.starts_with("--") ? 2 : 1), known);
  return fmt::format("unknown option {}{}", name,
                     nearest.empty() ? "." : "; did you mean --" + nearest + "?");
}

// For a line that names no command.
std::string program_error(const CLI::App& app, const std::vector<Command>& all) {
  const std::vector<std::string> extras = app.remaining();
  if (extras.empty() || extras.front().starts_with('-')) {
    return (extras.empty() ? "a command is required." : unknown_flag(app, extras.front())) +
           " See `eagl --help`";
  }
  std::vector<std::string> known;
  std::ranges::transform(all, std::back_inserter(known), &Command::name);
  return unknown_name("command", extras.front(), known);
}

// CLI11 would complain of a missing argument first, which hides a misspelling.
std::string command_error(const CLI::App& parser, const Command& command,
                          const CLI::ParseError& error) {
  const std::vector<std::string> extras = parser.remaining();
  for (const std::string& extra : extras) {
    if (extra.starts_with('-')) {
      return unknown_flag(parser, extra);
    }
  }
  if (!extras.empty()) {
    return fmt::format("unexpected argument '{}'; the usage is `{}`.", extras.front(),
                       usage_of(command));
  }

  // Its own message begins with the name of the flag.
  const std::string message = error.what();
  const bool miscounted = dynamic_cast<const CLI::ArgumentMismatch*>(&error) != nullptr;
  for (const Flag& flag : command.flags) {
    if (flag.is_argument() && message.starts_with(flag.name + " is required")) {
      return fmt::format("{} is required; the usage is `{}`.", flag.name, usage_of(command));
    }
    if (miscounted && message.starts_with(flag.name + ':')) {
      Flag plain = flag;
      plain.alias.clear();
      return parser.count(flag.name) > 1 && !flag.is_repeatable()
                 ? flag.name + " may be given only once."
                 : fmt::format("{} needs a value, as in `{}`.", flag.name, term_of(plain));
    }
  }
  return message + '.';
}

// Returns the command to run, or null if the line asked only for the help or the version.
const Command* parse(CLI::App& app, const std::vector<Command>& all, std::vector<std::string> words,
                     bool silent) {
  std::string answer;
  try {
    app.parse(words);
    return chosen_command(app, all);
  } catch (const CLI::CallForVersion&) {
    answer = version_text() + '\n';
  } catch (const CLI::Success& request) {
    const Command* command = chosen_command(app, all);
    const bool in_full = dynamic_cast<const CLI::CallForAllHelp*>(&request) != nullptr;
    answer = command == nullptr ? program_help(all) : command_help(*command, in_full);
  } catch (const CLI::ParseError& error) {
    const Command* command = chosen_command(app, all);
    throw std::invalid_argument(
        command == nullptr
            ? program_error(app, all)
            : fmt::format("{} See `eagl {} --help`",
                          command_error(*app.get_subcommands().front(), *command, error),
                          command->title()));
  }
  fmt::print("{}", silent ? "" : answer);
  return nullptr;
}

// The last first, as CLI11 takes them. A study file that is called "fit" keeps its meaning.
std::vector<std::string> words_to_parse(int argc, char** argv) {
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  std::error_code absent;
  if (words.size() > 1 && words[0] == "submit" && words[1] == "fit" &&
      !std::filesystem::is_regular_file("fit", absent)) {
    words.erase(words.begin());
    words[0] = "submit-fit";
  }
  return {words.rbegin(), words.rend()};
}

int dispatch(int argc, char** argv) {
  CLI::App app("", "eagl");
  app.require_subcommand(1);
  app.set_version_flag("--version", version_text);
  app.set_help_all_flag("--help-all");

  const std::vector<Command> all = commands();
  for (const Command& command : all) {
    CLI::App* parser = app.add_subcommand(command.name);
    for (const Flag& flag : command.flags) {
      add_to_parser(*parser, flag);
    }
  }

  if (std::count(argv, argv + argc, std::string_view(kNoMpi)) > 0) {
    runner::ignore_launcher();
  }

  // Under a launcher every rank finds the same bad input, and rank 0 alone reports it. The others
  // exit with 0, or the launcher would kill it before it has.
  bool silent = runner::launch().rank > 0;
  try {
    const Command* command = parse(app, all, words_to_parse(argc, argv), silent);
    if (command == nullptr) {
      return kComplete;
    }
    silent = silent && (command->name == "run" || command->name == "fit");
    return command->action();
  } catch (const std::invalid_argument& error) {
    if (silent) {
      return kComplete;
    }
    const auto* refusal = dynamic_cast<const InvalidInput*>(&error);
    spdlog::error("{}", refusal != nullptr && app.got_subcommand("export")
                            ? refusal->message().text(spell_as_flag)
                            : error.what());
    return kBadInput;
  }
}

// The scripts of `submit` take the status from a file. The launcher then gets 0, since it would
// answer any other by killing the ranks. Returns what to exit with.
int leave_status(int status) {
  const char* file = std::getenv("EAGL_STATUS_FILE");
  if (file == nullptr) {
    return status;
  }
  if (runner::launch().rank > 0) {
    if (status == kInterrupted) {
      std::ofstream(file) << status << '\n';  // in place of a silent rank 0
    }
    return status;
  }
  const bool written = (std::ofstream(file) << status << std::endl).good();
  return written && runner::launch().size > 1 ? kComplete : status;
}

}  // namespace
}  // namespace eagl::cli

int main(int argc, char** argv) {
  using namespace eagl;
  int status = cli::kWorkFailed;
  try {
    spdlog::set_default_logger(spdlog::stderr_color_mt("eagl"));
    spdlog::set_pattern("%^%l%$: %v");
    dismiss_blas_threads();
    set_page_advice(host::ask_for_huge_pages);
    set_free_memory([] { return host::available_memory(); });
    status = cli::dispatch(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs("error: out of memory\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
  }

  if (std::fflush(stdout) != 0 && status == cli::kComplete) {
    std::perror("error: cannot write the output");
    status = cli::kWorkFailed;
  }
  status = cli::leave_status(status);
  runner::disconnect(status);
  if (runner::stop_flag()) {
    std::_Exit(
        status);  // a solve that has not stopped yet must not meet the destructors of statics
  }
  return status;
}
