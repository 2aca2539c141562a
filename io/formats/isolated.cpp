#include "io/formats/isolated.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>

#include "host/host.hpp"
#include "io/formats/text_cells.hpp"

namespace eagl::io {
namespace {

// A crash is expected, so it prints nothing, runs no handler of the parent's and leaves no core.
void prepare_child() {
  sigset_t fatal;
  sigemptyset(&fatal);
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPROF}) {
    std::signal(number, SIG_DFL);
    sigaddset(&fatal, number);
  }
  sigprocmask(SIG_UNBLOCK, &fatal, nullptr);
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
}

// The parent's end.
class Child {
 public:
  Child(const std::function<void(Outlet&)>& job, std::shared_ptr<Seekable> file, const char* format,
        Opening& opening)
      : file_(std::move(file)), format_(format), opening_(opening) {
    std::array<int, 2> ends{-1, -1};
    if (!host::open_pipe(ends) || (process_ = fork()) < 0) {
      const std::string reason = std::generic_category().message(errno);
      close(ends[0]);
      close(ends[1]);
      opening.refuse("cannot start the process that reads it: " + reason);
    }
    if (process_ == 0) {
      close(ends[0]);
      const int descriptor = fcntl(ends[1], F_DUPFD, STDERR_FILENO + 1);
      prepare_child();
      Outlet(descriptor, static_cast<int>(5 + file_->size() / 20'000'000)).serve(job);
    }
    close(ends[1]);
    descriptor_ = ends[0];
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  ~Child() {
    close(descriptor_);
    if (waitpid(process_, nullptr, WNOHANG) == 0) {
      kill(process_, SIGKILL);
      while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
      }
    }
  }

  std::size_t pull(char* out, std::size_t size) {
    while (left_ == 0 && !ended_) {
      next_frame();
    }
    const std::size_t count = std::min(size, left_);
    receive(out, count);
    left_ -= count;
    return count;
  }

 private:
  void receive(void* out, std::size_t size) const {
    for (std::size_t done = 0; done < size;) {
      const ssize_t count = ::read(descriptor_, static_cast<char*>(out) + done, size - done);
      if (count == 0 || (count < 0 && errno != EINTR)) {
        if (!unstarted_.empty()) {
          throw std::invalid_argument(unstarted_);
        }
        opening_.refuse_broken(format_, "damaged",
                               "the library that reads this format crashed or stalled");
      }
      done += std::max<ssize_t>(count, 0);
    }
  }

  // A number, the column's name, and for a label a line break and its text.
  void take_declaration(char kind, std::string_view bytes) {
    double number = 0;
    if (bytes.size() < sizeof number) {
      opening_.refuse_broken(format_, "damaged");
    }
    std::memcpy(&number, bytes.data(), sizeof number);
    bytes.remove_prefix(sizeof number);
    const std::size_t end = bytes.find('\n');
    Declaration& declared = opening_.declared[std::string(bytes.substr(0, end))];
    if (kind == 't') {
      declared.type = static_cast<ColumnType>(static_cast<int>(number));
    } else {
      declared.value_labels[number] = bytes.substr(end + 1);
    }
  }

  void next_frame() {
    Frame frame{};
    receive(&frame, sizeof frame);
    if (frame.kind == 'd') {
      left_ = frame.size;
      return;
    }

    std::string text(std::min<std::size_t>(frame.size, kFrameBytes), 0);
    receive(text.data(), text.size());
    switch (frame.kind) {
      case 'n':
        opening_.notes.push_back(text);
        return;
      case 't':
      case 'l':
        take_declaration(frame.kind, text);
        return;
      case 's':
        unstarted_ = text;
        return;
      case 'e':
        ended_ = true;
        return;
      case 'r':
        throw std::invalid_argument(text);
      case 'm':
        opening_.refuse("reading it needs more than the memory available");
      default:
        opening_.refuse_broken(format_, "cut short or damaged", text);
    }
  }

  std::shared_ptr<Seekable> file_;
  const char* format_;
  Opening& opening_;
  pid_t process_ = -1;
  int descriptor_ = -1;
  std::size_t left_ = 0;  // of the frame of data
  bool ended_ = false;
  std::string unstarted_;  // the refusal, if the child ends before its program has started
};

std::string bytes_of(double number) {
  std::string bytes(sizeof number, 0);
  std::memcpy(bytes.data(), &number, sizeof number);
  return bytes;
}

}  // namespace

void Outlet::declare_type(const std::string& column, ColumnType type) {
  send('t', bytes_of(static_cast<int>(type)) + as_name(column));
}

void Outlet::declare_label(const std::string& column, double code, const std::string& label) {
  send('l', bytes_of(code) + as_name(column) + '\n' + as_name(label));
}

Bytes::Pull run_isolated(const std::function<void(Outlet&)>& job, std::shared_ptr<Seekable> file,
                         const char* format, Opening& opening) {
  return std::bind_front(&Child::pull,
                         std::make_shared<Child>(job, std::move(file), format, opening));
}

}  // namespace eagl::io
