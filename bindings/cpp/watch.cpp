#include "bindings/cpp/watch.hpp"

#include <chrono>
#include <future>

#include "core/linalg/parallel.hpp"
#include "core/notes/message.hpp"

namespace eagl {

void Work::begin(const char* name, std::int64_t steps) {
  done = 0;
  total = steps;
  stage = name;
}

void run_controlled(const Control& control, bool brief, const std::function<void(Work&)>& compute) {
  if (control.threads < 0) {
    refuse_input("threads", Mention{"threads"}, " is ", control.threads,
                 ", but must be at least 1, or 0 for all");
  }
  Work work{.stop = control.stop};
  const auto run = [&] { run_on_threads(brief ? 1 : control.threads, [&] { compute(work); }); };
  if (brief || !control.watch) {
    run();
    return;
  }

  // The host's checks for an interrupt work only on its own thread, so the work goes to another.
  std::atomic<bool> stop = false;
  work.stop = &stop;
  std::future<void> finished = std::async(std::launch::async, run);
  try {
    while (finished.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
      if ((control.stop != nullptr && *control.stop) ||
          !control.watch({work.stage.load(), work.done, work.total})) {
        throw Interrupted();
      }
    }
  } catch (...) {
    stop = true;
    finished.wait();
    throw;
  }
  finished.get();
}

}  // namespace eagl
