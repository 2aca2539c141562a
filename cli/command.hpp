#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace eagl::cli {

enum ExitStatus : int { kComplete = 0, kWorkFailed = 1, kBadInput = 2, kInterrupted = 75 };

// A subcommand's flags. It keeps CLI11, which is slow to compile, in one file.
// A name is "--flag", or a word in capitals for a positional argument.
class Command {
 public:
  struct Rules {
    bool required = false;
    std::vector<std::string> choices;
    bool comma_separated = false;  // for a list; any list may also be given by repeating its flag
  };

  virtual ~Command() = default;

  virtual void option(const std::string& name, std::string& value, const std::string& help,
                      const Rules& rules) = 0;
  virtual void option(const std::string& name, std::vector<std::string>& values,
                      const std::string& help, const Rules& rules) = 0;
  virtual void option(const std::string& name, std::optional<std::int64_t>& value,
                      const std::string& help) = 0;
  virtual void option(const std::string& name, std::vector<std::int64_t>& values,
                      const std::string& help) = 0;  // separated by commas
  virtual void option(const std::string& name, std::optional<double>& value,
                      const std::string& help) = 0;
  virtual void flag(const std::string& name, bool& value, const std::string& help) = 0;
  virtual void example(const std::string& text) = 0;
};

// Runs a command once its flags are parsed. std::invalid_argument ends the program with kBadInput,
// and any other exception with kWorkFailed.
using Action = std::function<int()>;

// Each command's file declares its flags and returns its action. main.cpp lists them.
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

}  // namespace eagl::cli
