#include "jobs/functions/interpreters.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>

namespace eagl::jobs {
namespace {

// Starting, or importing a large package, can be slow on a cluster's file system.
constexpr double kSecondsToStart = 300;

// The first Python in PATH is often a bare one that a tool has installed for itself.
std::vector<std::string> usual_programs(Language language) {
  if (language == Language::r) {
    return {"Rscript"};
  }
  return {"python3", "python", "/usr/bin/python3"};
}

}  // namespace

std::string_view interpreter_key(Language language) {
  return language == Language::r ? "rscript" : "python";
}

Interpreters::Interpreters(FunctionPolicy policy, std::map<Language, std::string> programs)
    : policy_(std::move(policy)), log_(policy_.log), programs_(std::move(programs)) {}

// They end side by side.
Interpreters::~Interpreters() {
  for (auto& [place, processes] : idle_) {
    for (Process& process : processes) {
      process.interpreter->hang_up();
    }
  }
}

std::shared_ptr<const SourceFile> Interpreters::file(const std::string& path, Language language) {
  const std::lock_guard lock(mutex_);
  auto& file = files_[{language, path}];
  if (!file) {
    file = std::make_shared<const SourceFile>(read_source_file(path, language));
  }
  return file;
}

Wait Interpreters::wait_for(const Call& call, double seconds) {
  return {.seconds = seconds, .stop = call.stop, .print = [this, &call](std::string_view text) {
            log_.write(call.heading, text);
          }};
}

Interpreters::Process Interpreters::start(Language language, const Call& call) {
  std::unique_lock lock(mutex_);
  const std::vector<std::string> programs =
      programs_.contains(language) ? std::vector{programs_[language]} : usual_programs(language);
  lock.unlock();

  // What an interpreter prints as it fails to start is in the error.
  const Wait wait = {.seconds = kSecondsToStart, .stop = call.stop, .print = [](auto) {}};
  std::string complaint;
  for (const std::string& program : programs) {
    try {
      Process process{std::make_unique<Interpreter>(program, language, wait)};
      if (!complaint.empty()) {
        spdlog::info("using {}, since {}", program, complaint.substr(0, complaint.find('\n')));
      }
      lock.lock();
      programs_[language] = program;
      return process;
    } catch (const FunctionError& error) {
      complaint = complaint.empty() ? fmt::format("{} {}", program, error.what()) : complaint;
    }
  }
  const std::size_t first_line = std::min(complaint.find('\n'), complaint.size());
  throw std::invalid_argument(fmt::format(
      "the interpreter {}. Name {} at the top of the study, as in {} = \"/path/to/{}\"{}",
      complaint.substr(0, first_line),
      language == Language::r ? "R's Rscript" : "a Python that has NumPy",
      interpreter_key(language), usual_programs(language).front(), complaint.substr(first_line)));
}

std::vector<AnswerItem> Interpreters::note_packages(std::vector<AnswerItem> items) {
  for (const AnswerItem& item : items) {
    if (item.kind == "package") {
      const std::lock_guard lock(mutex_);
      packages_.insert(item.name);
    }
  }
  return items;
}

std::set<std::string> Interpreters::packages() {
  const std::lock_guard lock(mutex_);
  return packages_;
}

void Interpreters::load(Process& process, const SourceFile& file, const Call& call) {
  if (process.loaded.contains(&file)) {
    return;
  }
  Request request;
  request.text(use() == FunctionPolicy::execute ? "load" : "parse")
      .list(Request()
                .text(file.folder().string())
                .text(file.path.filename().string())
                .text(file.text));
  const Call loading = {.heading = "loading " + file.path.string(), .stop = call.stop};
  note_packages(process.interpreter->ask(
      request, 0, wait_for(loading, std::max(call.seconds, kSecondsToStart))));
  process.loaded.insert(&file);
}

void Interpreters::borrow(const SourceFile& file, const Call& call,
                          const std::function<void(Interpreter&)>& work) {
  const Place place = {file.language, file.folder()};
  Process process;
  {
    const std::lock_guard lock(mutex_);
    if (std::vector<Process>& idle = idle_[place]; !idle.empty()) {
      process = std::move(idle.back());
      idle.pop_back();
    }
  }
  if (!process.interpreter) {
    process = start(file.language, call);
  }

  const auto give_back = [&] {
    if (process.interpreter->usable()) {
      const std::lock_guard lock(mutex_);
      idle_[place].push_back(std::move(process));
    }
  };
  try {
    load(process, file, call);
    work(*process.interpreter);
  } catch (...) {
    give_back();
    throw;
  }
  give_back();
}

void Interpreters::prepare(const SourceFile& file, const Call& call) {
  borrow(file, call, [](Interpreter&) {});
}

std::vector<AnswerItem> Interpreters::ask(const SourceFile& file, const Request& request,
                                          Index most_numbers, const Call& call) {
  if (use() != FunctionPolicy::execute) {
    throw std::logic_error("this command must not execute " + file.path.string());
  }
  std::vector<AnswerItem> items;
  borrow(file, call, [&](Interpreter& interpreter) {
    items = note_packages(interpreter.ask(request, most_numbers, wait_for(call, call.seconds)));
  });
  return items;
}

void Interpreters::save_input(const SourceFile& file, Request call) {
  if (policy_.input_file.empty() || saved_input_.exchange(true)) {
    return;
  }
  call.text(std::filesystem::absolute(policy_.input_file).string());
  try {
    for (const AnswerItem& item : ask(file, Request().text("save").list(call), 0, {"saving"})) {
      if (item.kind == "line") {
        spdlog::info("the failing call's input is in {}. To repeat the call in {}:\n{}",
                     policy_.input_file, file.language == Language::r ? "R" : "Python", item.name);
      }
    }
  } catch (const FunctionError& error) {
    spdlog::error("cannot write {}: saving it {}", policy_.input_file, error.what());
  }
}

}  // namespace eagl::jobs
