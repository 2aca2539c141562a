#pragma once

#include <atomic>
#include <functional>

#include "eagl/fit.hpp"

namespace eagl {

// What the work and the thread that watches it share.
struct Work {
  const std::atomic<bool>* stop = nullptr;
  std::atomic<const char*> stage = "preparing";
  std::atomic<std::int64_t> done = 0;
  std::atomic<std::int64_t> total = 0;

  void begin(const char* name, std::int64_t steps);
};

// Calls `compute` as `control` asks. Work that is `brief` is not worth a thread, and is not
// watched.
void run_controlled(const Control& control, bool brief, const std::function<void(Work&)>& compute);

}  // namespace eagl
