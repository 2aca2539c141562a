#include "runner/signals.hpp"

#include <unistd.h>

#include <csignal>

namespace eagl::runner {
namespace {

static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler may not take a lock");
std::atomic<bool> stop_requested;

extern "C" void request_stop(int /*signal*/) {
  stop_requested = true;
}

extern "C" void exit_now(int /*signal*/) {
  _exit(kInterruptedStatus);
}

}  // namespace

std::atomic<bool>& stop_flag() {
  return stop_requested;
}

void handle_signals(OnSignal reaction) {
  struct sigaction action {};
  action.sa_handler = reaction == OnSignal::stop ? request_stop : exit_now;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2}) {
    sigaction(signal, &action, nullptr);
  }

  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) {  // as under nohup
    sigaction(SIGHUP, &action, nullptr);
  }

  // Past a limit on file size, writing then fails as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace eagl::runner
