#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/linalg/random.hpp"
#include "jobs/functions/interpreters.hpp"
#include "jobs/study/section.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

// For the types "python" and "r".
std::optional<Language> language_of(const Value& type);
bool names_function(const Value& table);

// The interpreters that the study names, or else the usual ones. None is started yet.
std::shared_ptr<Interpreters> read_interpreters(Section& study, const FunctionPolicy& policy);

// A call failed because of what the function did with its input, and so would fail again. A crash
// or a timeout need not.
struct FunctionFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Which call this is: the source of its random state, and its heading in the log.
struct Occasion {
  RandomStream stream;
  std::string task;    // MODEL/N/P/REPLICATION, as far as it is known
  std::string detail;  // such as "in fold 2, at gamma = 0.4"
  const std::atomic<bool>* stop = nullptr;
  std::string* warning = nullptr;  // gets the first warning, if it is empty
};

// What a call must return: a matrix, or without rows either a number or named numbers. With
// `fields`, it may also return nothing, or some of these matrices by name, and `values`.
struct Expected {
  Index rows = 0;
  Index columns = 0;
  Strings fields;
};

class Answer;

// A function of a user's file, as a [[method]], [[model]] or [[metric]] names it.
class Function {
 public:
  // Reads `type`, `file`, `timeout` and `key`, which names the function. `options` is a table of
  // further arguments. Throws std::invalid_argument.
  Function(Section& section, const std::string& key, Value options,
           std::shared_ptr<Interpreters> interpreters);

  // Throws std::invalid_argument unless it exists and takes these arguments, as far as the policy
  // allows finding that out. Returns whether it has the parameter `optional` after those.
  bool check(const Strings& arguments, const std::string& optional = "") const;

  // Starts an interpreter if none is idle, so that no call is charged for that.
  void warm_up(const std::atomic<bool>* stop) const;

  // `result`, if given, is passed under that name. Throws as fail() does.
  Answer call(const Request& arguments, const Expected& expected, const Occasion& occasion,
              const Request* result = nullptr) const;

  // Throws a line that names the function, and then any traceback: as a FunctionFault if the
  // interpreter `answered`, and otherwise as a std::runtime_error.
  [[noreturn]] void fail(const std::string& complaint, const Occasion& occasion,
                         const Request& call, bool answered = true) const;

  void log(const Occasion& occasion, const std::string& text) const;

  // All that decides what it gives.
  std::string definition(Extent extent) const;

  // Appends its row of the table `functions`.
  void describe(Table& table, const std::string& role, const std::string& name) const;

  bool executes() const { return interpreters_->use() == FunctionPolicy::execute; }
  Language language() const { return file_->language; }

 private:
  std::string heading_of(const Occasion& occasion) const;
  std::string title() const;

  std::shared_ptr<Interpreters> interpreters_;
  Value name_;
  Value path_;
  Value options_;
  double timeout_ = HUGE_VAL;
  std::shared_ptr<const SourceFile> file_;
};

// The section's table `options`, or an empty one.
Value read_function_options(Section& section);

// Copies the files of a resolved study's functions into `directory`, and points the study at them.
void freeze_functions(Value& study, const std::filesystem::path& directory);

}  // namespace eagl::jobs
