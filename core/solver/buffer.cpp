#include "core/solver/buffer.hpp"

#include <sys/mman.h>

#include <new>

namespace eagl {

void* allocate_aligned(std::size_t bytes) {
  // Walking a row of a large matrix touches a page per entry, which huge pages keep in the TLB.
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const bool huge = bytes >= kHugePage;
  const std::size_t alignment = huge ? kHugePage : kPadding;
  const std::size_t rounded = (bytes + alignment - 1) / alignment * alignment;

  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
#ifdef MADV_HUGEPAGE
  if (huge) {
    madvise(memory, rounded, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

}  // namespace eagl
