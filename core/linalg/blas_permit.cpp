#include "core/linalg/blas_permit.hpp"

#include <dlfcn.h>

#include <atomic>
#include <condition_variable>
#include <limits>
#include <mutex>

namespace eagl {
namespace {

// Every build of OpenBLAS has at least 50 scratch buffers, and a call takes one at a time.
constexpr int openblas_buffers = 48;

std::atomic<bool> buffers_are_locked = false;

std::mutex permits_mutex;
std::condition_variable permit_returned;
int permits_held = 0;

template <typename Function>
Function* find_function(const char* name, void* where = RTLD_DEFAULT) {
  return reinterpret_cast<Function*>(dlsym(where, name));
}

// Under OpenMP the thread count is a setting of each calling thread.
void keep_blas_on_this_thread() {
  for (const char* name :
       {"openblas_set_num_threads", "MKL_Set_Num_Threads_Local", "flexiblas_set_num_threads"}) {
    if (auto* set_threads = find_function<void(int)>(name)) {
      set_threads(1);
    }
  }
}

// A library that binds its own symbols never reaches our blas_memory_alloc, so this watches a call.
bool openblas_takes_our_lock() {
  auto* factorise = find_function<void(const char*, int*, double*, int*, int*)>("dpotrf_");
  int size = 1;
  int info = 0;
  double matrix = 1;
  if (factorise != nullptr) {
    factorise("L", &size, &matrix, &size, &info);
  }
  return buffers_are_locked;
}

int find_concurrency() {
  auto* openblas_is_threaded = find_function<int()>("openblas_get_parallel");
  if (openblas_is_threaded == nullptr) {
    return std::numeric_limits<int>::max();
  }
  return openblas_is_threaded() != 0 || openblas_takes_our_lock() ? openblas_buffers : 1;
}

}  // namespace

// A serial OpenBLAS, Debian's among them, hands out scratch buffers without a lock, so two threads
// can get the same one and compute wrong results. The dynamic linker routes its requests through
// this function, which adds the lock. It is weak so that a static OpenBLAS still links.
extern "C" [[gnu::weak, gnu::visibility("default")]] void* blas_memory_alloc(int position) {
  static auto* const allocate = find_function<void*(int)>("blas_memory_alloc", RTLD_NEXT);
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  buffers_are_locked = true;
  return allocate(position);
}

int blas_concurrency() {
  static const int concurrency = find_concurrency();
  return concurrency;
}

BlasPermit::BlasPermit() {
  const int concurrency = blas_concurrency();
  std::unique_lock lock(permits_mutex);
  permit_returned.wait(lock, [&] { return permits_held < concurrency; });
  ++permits_held;

  thread_local bool prepared = false;
  if (!prepared) {
    keep_blas_on_this_thread();
    prepared = true;
  }
}

BlasPermit::~BlasPermit() {
  const std::lock_guard lock(permits_mutex);
  --permits_held;
  permit_returned.notify_one();
}

}  // namespace eagl
