#include "core/linalg/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

namespace eagl {

void run_in_parallel(std::size_t count, void (*call)(const void*, std::size_t), const void* body) {
  const auto run = [&](std::size_t i) { call(body, i); };
  if (tbb::this_task_arena::max_concurrency() == 1) {
    for (std::size_t i = 0; i < count; ++i) {
      run(i);
    }
    return;
  }

  // A bound context would end this loop early, and without an exception, when a sibling throws.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, run, context); });
}

}  // namespace eagl
