#pragma once

#include <atomic>

#include "eagl/notes.hpp"

namespace eagl {

inline void throw_if_stopped(const std::atomic<bool>* stop) {
  if (stop != nullptr && stop->load(std::memory_order_relaxed)) {
    throw Interrupted();
  }
}

}  // namespace eagl
