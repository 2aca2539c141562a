#include "core/solver/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>

#include "core/notes/wording.hpp"

namespace eagl {
namespace {

double whole_memory() {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  return std::min(
      static_cast<double>(limit.rlim_cur),
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE)));
}

std::atomic<FreeMemory> free_memory = whole_memory;

}  // namespace

TooDense::TooDense(const Shortage& lack)
    : std::runtime_error("a step needs " + format_bytes(lack.needed) + " of memory" +
                         (lack.free >= 0 ? ", and " + format_bytes(lack.free) + " are free" : "")),
      shortage(lack) {}

void set_free_memory(FreeMemory ask) {
  free_memory = ask != nullptr ? ask : whole_memory;
}

double free_bytes() {
  return free_memory.load()();
}

void require_free_memory(double bytes, double held) {
  constexpr double kNotWorthAsking = 16e6;
  constexpr double kSpare = 1.05;  // for page tables and small things
  if (bytes - held < kNotWorthAsking) {
    return;
  }
  if (const double free = free_bytes() + held; kSpare * bytes > free) {
    throw TooDense({kSpare * bytes, free});
  }
}

}  // namespace eagl
