#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "host/child.hpp"
#include "jobs/functions/outline.hpp"
#include "jobs/functions/request.hpp"

namespace eagl::jobs {

// What went wrong with a user's function, as the rest of a sentence that names it: "raised ...".
// Further lines hold the traceback.
struct FunctionError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// How to wait for an answer.
struct Wait {
  double seconds = HUGE_VAL;
  const std::atomic<bool>* stop = nullptr;  // once true, Interrupted is thrown
  std::function<void(std::string_view)> print;
};

// A running Python or R, which answers requests on descriptors 3 and 4. An answer is a 32-bit
// length, and then that many bytes of complaint or, if there are none, the doubles asked for.
class Interpreter {
 public:
  // Throws FunctionError if the program cannot be started, or lacks what it needs.
  Interpreter(const std::string& program, Language language, const Wait& wait);
  ~Interpreter();

  // Fills `numbers`, or throws FunctionError.
  void ask(const Request& request, std::span<double> numbers, const Wait& wait);

  // False once it has crashed, or was given up on in the middle of a request.
  bool usable() const { return usable_; }

  // Lets it tidy up and end, for which the destructor waits a moment.
  void hang_up() { requests_.writer = host::Descriptor(); }

 private:
  void begin(const Wait& wait);
  void send(int descriptor, std::string_view bytes);
  void receive(void* data, std::size_t size);
  void receive_answer(std::span<double> numbers);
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
