#pragma once

// The little of TBB that eagl uses, on the standard library's threads. The preset `threads` puts
// this folder first on the include path. ThreadSanitizer cannot see how an installed TBB orders its
// tasks, and would report a race in every loop. It does see threads start and end, so with these it
// reports just the races of eagl's own code.

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <future>
#include <thread>
#include <utility>
#include <vector>

namespace tbb {

// A loop runs on two threads unless its arena or the global limit says otherwise.
inline thread_local int arena_threads = 2;
inline std::atomic<std::size_t> most_threads = 64;

struct task_group_context {
  enum kind_type { isolated };
  explicit task_group_context(kind_type /*kind*/) {}
};

class global_control {
 public:
  enum parameter { max_allowed_parallelism };
  global_control(parameter /*which*/, std::size_t limit) : before_(most_threads.exchange(limit)) {}
  ~global_control() { most_threads = before_; }

 private:
  std::size_t before_;
};

namespace this_task_arena {

inline int max_concurrency() {
  return arena_threads;
}

template <class Work>
auto isolate(const Work& work) {
  return work();
}

}  // namespace this_task_arena

class task_arena {
 public:
  explicit task_arena(int threads, int /*reserved*/ = 1) : threads_(threads) {}

  template <class Work>
  auto execute(const Work& work) {
    struct Restore {
      int before;
      ~Restore() { arena_threads = before; }
    } const restore{std::exchange(arena_threads, threads_)};
    return work();
  }

  template <class Work>
  void enqueue(Work work) {
    std::thread([threads = threads_, own = std::move(work)] {
      task_arena(threads).execute(own);
    }).detach();
  }

 private:
  int threads_;
};

// Indices are taken with no ordering, so that the counter hides no race between two of them.
template <class Index, class Body, class... Context>
void parallel_for(Index first, Index last, const Body& body, Context&... /*context*/) {
  const int threads = std::min(arena_threads, static_cast<int>(most_threads.load()));
  std::atomic<Index> next = first;
  const auto take = [&] {
    for (Index i; (i = next.fetch_add(1, std::memory_order_relaxed)) < last;) {
      body(i);
    }
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < threads; ++thread) {
    others.push_back(std::async(std::launch::async, [&] { task_arena(threads).execute(take); }));
  }
  take();
  for (std::future<void>& other : others) {
    other.get();
  }
}

}  // namespace tbb
