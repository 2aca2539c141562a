#pragma once

// What a fit has to say. Options are named as data, so that each caller can spell them its own way.

#include <exception>
#include <functional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace eagl {

// An option within a sentence, alone or with a value. A switch has the value "true" or "false".
struct Mention {
  std::string option;
  std::string value;
};

// Turns a mention into text, such as `--missing pairwise`.
using Spelling = std::function<std::string(const Mention&)>;

struct Message {
  std::vector<std::variant<std::string, Mention>> parts;

  // Without a spelling, a mention reads `missing = "pairwise"`.
  std::string text(const Spelling& spelling = {}) const;
};

struct Note {
  enum class Level {
    remark,   // how the input was understood
    warning,  // something was left out, or is not as asked
    caution,  // the answer may mislead
  };

  Level level = Level::remark;
  std::string code;  // the kind of note, such as "collinear"; docs/cautions.md lists them
  Message message;
};

// Data or options that cannot be fitted.
class InvalidInput : public std::invalid_argument {
 public:
  InvalidInput(std::string option, Message message);

  // The option at fault; empty if it is the data.
  const std::string& option() const { return option_; }
  const Message& message() const { return message_; }

 private:
  std::string option_;
  Message message_;
};

// Ends a computation whose stop flag was raised.
struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

}  // namespace eagl
