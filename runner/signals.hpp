#pragma once

#include <atomic>

namespace eagl::runner {

inline constexpr int kInterruptedStatus = 75;

// Raised by a signal, or to abandon the work for another reason.
std::atomic<bool>& stop_flag();

// What SIGINT, SIGTERM, SIGUSR1, SIGUSR2 and SIGHUP do from now on.
enum class OnSignal {
  exit,  // end at once with kInterruptedStatus, for when nothing is unsaved
  stop,  // raise the stop flag
};
void handle_signals(OnSignal reaction);

}  // namespace eagl::runner
