// Preloaded into eagl, it stands in for a faulty file system or a strict network. cluster.py sets
// these variables:
//
//   FAULT_FILES   part of the names of the files that the rest applies to
//   FAULT_READS   "FIRST COUNT": so many reads fail with EIO, counting from 0
//   FAULT_SIGNAL  a signal to raise at each read
//   FAULT_LOG     a file that gets a line for each open and rename
//   FAULT_CLOCK   seconds by which this host's clock is ahead of the files' times
//   FAULT_FORK    if set, a fork after MPI has started aborts, by a fork handler as in libfabric
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <string>

namespace {

bool is_affected(const char* path) {
  const char* part = std::getenv("FAULT_FILES");
  return part != nullptr && std::strstr(path, part) != nullptr;
}

void log_call(const std::string& line) {
  if (const char* log = std::getenv("FAULT_LOG")) {
    const auto file = syscall(SYS_openat, AT_FDCWD, log, O_WRONLY | O_APPEND | O_CREAT, 0666);
    syscall(SYS_write, file, line.data(), line.size());
    syscall(SYS_close, file);
  }
}

bool read_fails(int descriptor) {
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  if (readlink(link.c_str(), path.data(), path.size() - 1) < 0 || !is_affected(path.data())) {
    return false;
  }
  if (const char* signal = std::getenv("FAULT_SIGNAL")) {
    std::raise(static_cast<int>(std::strtol(signal, nullptr, 10)));
  }

  static std::atomic<long> reads = 0;
  const char* range = std::getenv("FAULT_READS");
  char* rest = nullptr;
  const long number = range == nullptr ? -1 : reads++ - std::strtol(range, &rest, 10);
  return number >= 0 && number < std::strtol(rest, nullptr, 10);
}

}  // namespace

// Under names of their own, since the C library's headers declare these.
extern "C" {

ssize_t own_pread(int descriptor, void* data, size_t size, off_t offset) __asm__("pread");
ssize_t own_pread(int descriptor, void* data, size_t size, off_t offset) {
  if (read_fails(descriptor)) {
    errno = EIO;
    return -1;
  }
  return syscall(SYS_pread64, descriptor, data, size, offset);
}
ssize_t own_pread64(int, void*, size_t, off_t) __asm__("pread64") __attribute__((alias("pread")));

int own_open(const char* path, int flags, int mode) __asm__("open");
int own_open(const char* path, int flags, int mode) {
  if (is_affected(path)) {
    log_call(std::string("open\t") + path + "\n");
  }
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
}
int own_open64(const char*, int, int) __asm__("open64") __attribute__((alias("open")));

int own_rename(const char* from, const char* to) __asm__("rename");
int own_rename(const char* from, const char* to) {
  log_call(std::string("rename\t") + from + "\t" + to + "\n");
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int own_start(int* count, char*** words, int wanted, int* provided) __asm__("MPI_Init_thread");
int own_start(int* count, char*** words, int wanted, int* provided) {
  const auto start = reinterpret_cast<decltype(&own_start)>(dlsym(RTLD_NEXT, "MPI_Init_thread"));
  const int status = start(count, words, wanted, provided);
  if (std::getenv("FAULT_FORK") != nullptr) {
    log_call("forks abort\n");
    pthread_atfork([] { std::abort(); }, nullptr, nullptr);
  }
  return status;
}

time_t own_time(time_t* out) __asm__("time");
time_t own_time(time_t* out) {
  timespec now{};
  clock_gettime(CLOCK_REALTIME, &now);
  const char* ahead = std::getenv("FAULT_CLOCK");
  const time_t seconds = now.tv_sec + (ahead == nullptr ? 0 : std::strtol(ahead, nullptr, 10));
  return out == nullptr ? seconds : *out = seconds;
}
}
