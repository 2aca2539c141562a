#pragma once

#include <sys/types.h>

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace eagl::host {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }

 private:
  int number_;
};

// No other program inherits it. Throws std::system_error.
struct Pipe {
  Pipe();

  // Asks for room for a matrix of a few hundred variables, so that the ends take fewer turns.
  void widen() const;

  Descriptor reader;
  Descriptor writer;
};

// Another program, in a process group of its own. The whole group is killed when this object is
// destroyed or this process ends, even by SIGKILL.
class Child {
 public:
  // descriptors[k] becomes its descriptor k, and it gets no other. The program is looked for in
  // PATH. Throws std::system_error.
  Child(std::vector<std::string> words, std::vector<std::string> environment,
        std::span<const int> descriptors);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  // As waitpid() gives it, once the program has ended. Never waits.
  std::optional<int> status();

 private:
  void end();

  Descriptor lifeline_;
  pid_t guard_ = 0;
  pid_t process_ = 0;
  std::optional<int> status_;
};

// Starts a program in a process group of its own, which outlives this process. `input` is its only
// descriptor. Throws std::system_error.
void start_detached(std::vector<std::string> words, int input);

// The texts as exec() takes them, ending in a null.
std::vector<char*> pointers_to(std::vector<std::string>& texts);

// NAME=VALUE for each variable of this process.
std::vector<std::string> environment();

}  // namespace eagl::host
