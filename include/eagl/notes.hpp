#pragma once

// The messages and exceptions of a fit. A message keeps the options that it mentions apart from its
// text, so that your program can write them the way its own users would type them.

#include <exception>
#include <functional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace eagl {

// An option that a message mentions, alone or with a value.
struct Mention {
  std::string option;  // The name of the option, such as "missing".
  std::string value;   // Its value, or empty for none. A switch has the value "true" or "false".
};

// A function that turns a Mention into text, such as `--missing pairwise` for a command line.
using Spelling = std::function<std::string(const Mention&)>;

// The text of a note or an error.
struct Message {
  // Pieces of text and mentions of options, in reading order.
  std::vector<std::variant<std::string, Mention>> parts;

  // Joins the parts into one string. By default a mention is written as `missing = "pairwise"`.
  std::string text(const Spelling& spelling = {}) const;
};

// A remark, warning or caution about the data or the estimate.
struct Note {
  // How serious a note is.
  enum class Level {
    remark,   // It says how the input was understood.
    warning,  // Something was left out, or was not done as asked.
    caution,  // The network may be misleading. docs/cautions.md lists the cautions.
  };

  Level level = Level::remark;  // How serious this note is.
  std::string code;             // A short name for the kind of note, such as "collinear".
  Message message;              // The text of the note.
};

// The exception for data or options that cannot be fitted.
class InvalidInput : public std::invalid_argument {
 public:
  // Makes the exception from the name of the option at fault, which may be empty, and a message.
  InvalidInput(std::string option, Message message);

  // The name of the option at fault. It is empty if the problem is in the data.
  const std::string& option() const { return option_; }

  // The explanation. what() returns the same text, with options written in the default way.
  const Message& message() const { return message_; }

 private:
  std::string option_;
  Message message_;
};

// The exception that a call throws when Control::stop or Control::watch has stopped it.
struct Interrupted : std::exception {
  // Returns "interrupted".
  const char* what() const noexcept override { return "interrupted"; }
};

}  // namespace eagl
