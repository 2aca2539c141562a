#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "jobs/functions/function_log.hpp"
#include "jobs/functions/interpreter.hpp"
#include "jobs/functions/policy.hpp"
#include "jobs/functions/source_file.hpp"

namespace eagl::jobs {

// The interpreters of one study in this process. A call borrows an idle one or else starts one, so
// there is at most one for each thread, language and folder of files. Safe in several threads.
class Interpreters {
 public:
  // A language without a program gets the usual one.
  Interpreters(FunctionPolicy policy, std::map<Language, std::string> programs);
  ~Interpreters();

  FunctionPolicy::Use use() const { return policy_.use; }

  // Each file is read once. Throws std::invalid_argument.
  std::shared_ptr<const SourceFile> file(const std::string& path, Language language);

  struct Call {
    std::string heading;  // for the log
    double seconds = HUGE_VAL;
    const std::atomic<bool>* stop = nullptr;
  };

  // Throws std::invalid_argument if there is no working interpreter, and FunctionError if the file
  // cannot be loaded. It is only parsed unless the policy is to execute it.
  void prepare(const SourceFile& file, const Call& call);

  // Likewise, and then asks.
  std::vector<AnswerItem> ask(const SourceFile& file, const Request& request, Index most_numbers,
                              const Call& call);

  void log(const std::string& heading, std::string_view text) { log_.write(heading, text); }

  // Writes the input of a call that failed to the policy's file, if it has one and this is the
  // first such call, and logs the code that repeats it.
  void save_input(const SourceFile& file, Request call);

  // The interpreters and the packages that they have loaded so far, with their versions.
  std::set<std::string> packages();

 private:
  struct Process {
    std::unique_ptr<Interpreter> interpreter;
    std::set<const SourceFile*> loaded;
  };
  using Place = std::pair<Language, std::filesystem::path>;

  Wait wait_for(const Call& call, double seconds);
  Process start(Language language, const Call& call);
  std::vector<AnswerItem> note_packages(std::vector<AnswerItem> items);
  void load(Process& process, const SourceFile& file, const Call& call);
  void borrow(const SourceFile& file, const Call& call,
              const std::function<void(Interpreter&)>& work);

  FunctionPolicy policy_;
  FunctionLog log_;

  std::mutex mutex_;
  std::map<Language, std::string> programs_;
  std::map<Place, std::shared_ptr<const SourceFile>> files_;
  std::map<Place, std::vector<Process>> idle_;
  std::set<std::string> packages_;
  std::atomic<bool> saved_input_ = false;
};

// The key of a study or a site's profile that names the program.
std::string_view interpreter_key(Language language);

}  // namespace eagl::jobs
