#pragma once

// A command declares its flags and examples as data. The parser, `--help`, completion, the manual
// page and the tables of docs/commands.md all follow from that one declaration.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace eagl::cli {

enum ExitStatus : int { kComplete = 0, kWorkFailed = 1, kBadInput = 2, kInterrupted = 75 };

// Runs a command once its flags are parsed. std::invalid_argument ends the program with kBadInput,
// and any other exception with kWorkFailed.
using Action = std::function<int()>;

// Where the help shows a flag. A command with no `common` flag shows all of them in `--help`.
enum class Shown {
  in_full_help,  // only in `--help-all`
  common,        // in `--help` too
  in_usage,      // there, and in the line of usage
};

struct Flag {
  // Where the parser puts the value. A list may also be given by repeating its flag.
  using Target =
      std::variant<bool*, std::string*, std::vector<std::string>*, std::optional<std::int64_t>*,
                   std::vector<std::int64_t>*, std::optional<double>*>;

  // "--flag", or a word in capitals for an argument, which is required unless it has a default.
  std::string name;

  // What follows the flag, such as N, or what the argument is. FILE and DIR are completed as paths,
  // and an ending ",..." makes a list that is split at commas. Choices need none.
  std::string value;

  std::string help;  // whole sentences without the last full stop
  std::string by_default;
  std::vector<std::string> choices;      // all the words that it accepts
  std::vector<std::string> suggestions;  // some of them, for completion
  Shown shown = Shown::in_full_help;
  std::string alias;       // a second name
  bool is_option = false;  // of a fit: it checks its own value, and docs/options.md lists it

  // Command::add() sets these.
  std::string group;
  Target target;

  bool is_argument() const { return !name.starts_with('-'); }
  bool is_switch() const { return std::holds_alternative<bool*>(target); }
  bool is_repeatable() const;
  bool splits_at_commas() const { return value.ends_with(",..."); }
  std::vector<std::string> names() const;
};

struct Example {
  std::string purpose;  // a sentence without its full stop
  std::string line;
};

struct Command {
  std::string name;     // one word for the parser: "submit-fit" stands for `submit fit`
  std::string group;    // its heading in `eagl --help`
  std::string summary;  // one sentence without its full stop
  std::vector<Flag> flags;
  std::vector<Example> examples;
  Action action;  // it owns the targets of the flags

  // The flags that are added from now on stand under this heading.
  std::string heading = "Flags";

  void add(Flag::Target target, Flag flag);

  // As it is typed, such as "submit fit".
  std::string title() const;
};

// All of them, in the order of the help.
std::vector<Command> commands();

// Each command's file declares its flags and returns its action.
Action define_run(Command& command);
Action define_fit(Command& command);
Action define_status(Command& command);
Action define_merge(Command& command);
Action define_table(Command& command);
Action define_compare(Command& command);
Action define_report(Command& command);
Action define_export(Command& command);
Action define_sample(Command& command);
Action define_submit(Command& command);
Action define_submit_fit(Command& command);
Action define_init(Command& command);
Action define_completion(Command& command);

}  // namespace eagl::cli
