#include "jobs/functions/interpreter.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <map>
#include <span>
#include <system_error>
#include <thread>

#include "core/linalg/stop.hpp"

namespace eagl::jobs {

const std::map<std::string_view, std::string_view>& embedded_files();

namespace {

using namespace std::chrono_literals;

constexpr int kPollMilliseconds = 50;
constexpr std::size_t kOutputKept = 1500;
constexpr std::int32_t kLongestText = 1 << 20;
constexpr std::int32_t kMostItems = 100'000;

// With these, a function that uses MPI itself would take its interpreter for the rank that it
// serves.
constexpr std::array kLauncherPrefixes = {
    "OMPI_",        "OPAL_",          "ORTE_",           "PRTE_",       "PMI_",
    "PMIX_",        "HYDRA_",         "HYDI_",           "MPIR_",       "MPI_LOCAL",
    "I_MPI_",       "MV2_",           "PALS_",           "SLURM_STEP",  "SLURM_SRUN",
    "SLURM_PMI",    "SLURM_MPI",      "SLURM_PROCID",    "SLURM_GTIDS", "SLURM_LOCALID",
    "SLURM_NODEID", "SLURM_TASK_PID", "EAGL_STATUS_FILE"};

constexpr std::array kThreadVariables = {"OMP_NUM_THREADS",     "OPENBLAS_NUM_THREADS",
                                         "MKL_NUM_THREADS",     "BLIS_NUM_THREADS",
                                         "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS"};

// A worker thread's share is one core. More would also make a function's last digits depend on the
// machine's size.
std::vector<std::string> interpreter_environment() {
  std::vector<std::string> own = {"PYTHONHASHSEED=0"};  // or the order of a set would vary
  for (const char* name : kThreadVariables) {
    own.push_back(fmt::format("{}=1", name));
  }

  std::vector<std::string> variables = own;
  for (const std::string& variable : host::environment()) {
    const std::string name = variable.substr(0, variable.find('=') + 1);
    if (std::ranges::none_of(own, [&](const auto& set) { return set.starts_with(name); }) &&
        std::ranges::none_of(kLauncherPrefixes, [&](auto of) { return name.starts_with(of); })) {
      variables.push_back(variable);
    }
  }
  return variables;
}

// The server comes on standard input, which a function then finds empty.
std::vector<std::string> interpreter_words(const std::string& program, Language language) {
  if (language == Language::r) {
    return {program, "-e", "eval(parse(file('stdin')),new.env(parent=baseenv()))"};
  }
  // A numpy.py in the working directory must not stand in for the real one.
  return {program, "-uBc",
          "import sys; sys.path[:] = filter(None, sys.path); "
          "exec(compile(sys.stdin.read(), '<eagl>', 'exec'))"};
}

void never_block(const host::Descriptor& descriptor) {
  fcntl(descriptor.get(), F_SETFL, O_NONBLOCK);
}

}  // namespace

Interpreter::Interpreter(const std::string& program, Language language, const Wait& wait) {
  host::Pipe server;
  {
    host::Pipe answers;
    host::Pipe output;
    requests_.widen();
    answers.widen();
    try {
      child_.emplace(interpreter_words(program, language), interpreter_environment(),
                     std::array{server.reader.get(), output.writer.get(), output.writer.get(),
                                requests_.reader.get(), answers.writer.get()});
    } catch (const std::system_error& error) {
      throw FunctionError("cannot be started: " + error.code().message());
    }
    answers_ = std::move(answers.reader);
    output_ = std::move(output.reader);
  }
  for (const auto* descriptor : {&server.writer, &requests_.writer, &answers_, &output_}) {
    never_block(*descriptor);
  }

  begin(wait);
  send(server.writer.get(), embedded_files().at(language == Language::r ? "serve.R" : "serve.py"));
  server.writer = host::Descriptor();
  receive_answer(0);
}

// R removes its temporary folder only if it ends by itself.
Interpreter::~Interpreter() {
  hang_up();
  for (int tries = 0; usable_ && tries < 200 && !child_->status(); ++tries) {
    std::this_thread::sleep_for(2ms);
  }
}

std::vector<AnswerItem> Interpreter::ask(const Request& request, Index most_numbers,
                                         const Wait& wait) {
  begin(wait);
  try {
    send(requests_.writer.get(), request.bytes());
    std::vector<AnswerItem> items = receive_answer(most_numbers);
    print_held(held_.size());
    return items;
  } catch (...) {
    print_held(held_.size());
    throw;
  }
}

void Interpreter::begin(const Wait& wait) {
  throw_if_stopped(wait.stop);
  wait_ = &wait;
  began_ = std::chrono::steady_clock::now();
  last_output_.clear();
  held_.clear();
  usable_ = false;
}

void Interpreter::send(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    if (const ssize_t count = write(descriptor, bytes.data(), bytes.size()); count > 0) {
      bytes.remove_prefix(count);
    } else {
      await(descriptor, POLLOUT);
    }
  }
}

void Interpreter::receive(void* data, std::size_t size) {
  for (std::span rest(static_cast<char*>(data), size); !rest.empty();) {
    const ssize_t count = read(answers_.get(), rest.data(), rest.size());
    if (count > 0) {
      rest = rest.subspan(count);
    } else if (count == 0) {
      report_end();
    } else {
      await(answers_.get(), POLLIN);
    }
  }
}

std::int32_t Interpreter::receive_count(std::int64_t most) {
  std::int32_t count = 0;
  receive(&count, sizeof count);
  if (count < 0 || count > most) {
    throw FunctionError(
        "wrote to file descriptor 4, which eagl reserves for receiving the function's results");
  }
  return count;
}

std::string Interpreter::receive_text() {
  std::string text(receive_count(kLongestText), ' ');
  receive(text.data(), text.size());
  return text;
}

std::vector<AnswerItem> Interpreter::receive_answer(Index most_numbers) {
  const std::string complaint = receive_text();
  std::vector<AnswerItem> items(complaint.empty() ? receive_count(kMostItems) : 0);
  for (AnswerItem& item : items) {
    item.kind = receive_text();
    item.name = receive_text();
    const Index rows = receive_count(most_numbers);
    item.numbers.resize(rows, receive_count(most_numbers / std::max<Index>(rows, 1)));
    receive(item.numbers.data(), item.numbers.size() * sizeof(double));
  }
  pass_on_output();
  usable_ = true;
  if (!complaint.empty()) {
    throw FunctionError(complaint, true);
  }
  return items;
}

void Interpreter::await(int descriptor, short event) {
  while (true) {
    std::array<pollfd, 2> watched = {{{descriptor, event, 0}, {output_.get(), POLLIN, 0}}};
    poll(watched.data(), watched.size(), kPollMilliseconds);
    if (watched[1].revents != 0) {
      pass_on_output();
    }
    if (watched[0].revents != 0) {
      return;
    }

    throw_if_stopped(wait_->stop);
    if (child_->status()) {  // a child of its own may keep the pipes open
      report_end();
    }
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began_;
    if (spent.count() > wait_->seconds) {
      throw FunctionError(fmt::format("gave no answer within the timeout of {} s", wait_->seconds));
    }
  }
}

void Interpreter::print_held(std::size_t count) {
  if (count > 0) {
    wait_->print(std::string_view(held_).substr(0, count));
    held_.erase(0, count);
  }
}

// One read takes all that the pipe holds.
void Interpreter::pass_on_output() {
  std::array<char, 1 << 16> buffer;
  const ssize_t count = read(output_.get(), buffer.data(), buffer.size());
  if (count == 0) {
    output_ = host::Descriptor();
  } else if (count > 0) {
    held_.append(buffer.data(), count);
    print_held(held_.size() > buffer.size() ? held_.size() : held_.rfind('\n') + 1);
    last_output_.append(buffer.data(), count);
    last_output_.erase(0, last_output_.size() - std::min(last_output_.size(), kOutputKept));
  }
}

void Interpreter::report_end() {
  std::optional<int> status;
  for (int tries = 0; tries < 500 && !(status = child_->status()); ++tries) {
    std::this_thread::sleep_for(2ms);
  }
  pass_on_output();

  // Slurm ends a job by signalling all of its processes, one after another.
  const int signal = status && WIFSIGNALED(*status) ? WTERMSIG(*status) : 0;
  if (signal == SIGTERM || signal == SIGINT || signal == SIGHUP || signal == SIGUSR1 ||
      signal == SIGUSR2) {
    std::this_thread::sleep_for(250ms);
  }
  throw_if_stopped(wait_->stop);

  const std::string how =
      !status       ? "closed the connection to eagl"
      : signal == 0 ? fmt::format("exited with status {}", WEXITSTATUS(*status))
                    : fmt::format("crashed with signal {} ({}){}", signal, strsignal(signal),
                                  signal == SIGKILL ? ", perhaps for lack of memory" : "");
  throw FunctionError(last_output_.empty() ? how : how + "\n" + last_output_);
}

}  // namespace eagl::jobs
