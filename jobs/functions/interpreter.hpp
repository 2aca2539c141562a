#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "host/child.hpp"
#include "jobs/functions/outline.hpp"
#include "jobs/functions/request.hpp"

namespace eagl::jobs {

// What went wrong with a user's function, as the rest of a sentence that names it: "raised ...".
// Further lines hold the traceback.
struct FunctionError : std::runtime_error {
  explicit FunctionError(const std::string& text, bool was_answer = false)
      : std::runtime_error(text), answered(was_answer) {}

  bool answered;  // the interpreter said so itself, and lives on
};

// How to wait for an answer.
struct Wait {
  double seconds = HUGE_VAL;
  const std::atomic<bool>* stop = nullptr;  // once true, Interrupted is thrown
  std::function<void(std::string_view)> print;
};

// One part of an answer. Its kind is
//   result     a matrix or a number that a function returned. It has a name if it is a field
//   value      a named number
//   warning    its name is the text of the first warning that the function gave
//   package    its name is that of a package which has been loaded, with the version
//   parameter  its name is that of a parameter which the checked function also takes
//   line       its name is the code that repeats a saved call
struct AnswerItem {
  std::string kind;
  std::string name;
  Matrix numbers;
};

// A running Python or R, which answers requests on descriptors 3 and 4. A text is a 32-bit length
// and so many bytes. An answer is a text with the complaint or, if that is empty, a 32-bit count of
// items. An item is its kind and name as texts, 32-bit rows and columns, and the doubles.
class Interpreter {
 public:
  // Throws FunctionError if the program cannot be started, or lacks what it needs.
  Interpreter(const std::string& program, Language language, const Wait& wait);
  ~Interpreter();

  // No item may have more than `most_numbers`. Throws FunctionError.
  std::vector<AnswerItem> ask(const Request& request, Index most_numbers, const Wait& wait);

  // False once it has crashed, or was given up on in the middle of a request.
  bool usable() const { return usable_; }

  // Lets it tidy up and end, for which the destructor waits a moment.
  void hang_up() { requests_.writer = host::Descriptor(); }

 private:
  void begin(const Wait& wait);
  void send(int descriptor, std::string_view bytes);
  void receive(void* data, std::size_t size);
  std::int32_t receive_count(std::int64_t most);
  std::string receive_text();
  std::vector<AnswerItem> receive_answer(Index most_numbers);
  void await(int descriptor, short event);
  void print_held(std::size_t count);
  void pass_on_output();
  [[noreturn]] void report_end();

  // The ends that the child reads stay open here too, so that writing never raises SIGPIPE.
  host::Pipe requests_;
  host::Descriptor answers_;
  host::Descriptor output_;
  std::optional<host::Child> child_;
  bool usable_ = false;

  // Of the request under way.
  const Wait* wait_ = nullptr;
  std::chrono::steady_clock::time_point began_;
  std::string last_output_;
  std::string held_;  // an unfinished line, which another thread's output must not split
};

}  // namespace eagl::jobs
