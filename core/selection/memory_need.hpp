#pragma once

#include <cstdint>
#include <string>

#include "core/options/options.hpp"

namespace eagl {

// What estimate() and any edge tests take, in bytes.
struct MemoryNeed {
  double bytes = 0;

  // So much more for the fast scan, or else if the whole graph goes to the low-memory dense solver.
  // A path checks that for itself. Without it the scan is exact, or stops where it would not fit.
  double optional = 0;

  double per_fold = 0;   // of `bytes`, what a rank is spared if another holds a fold or a chain
  bool screens = false;  // whether S is searched, and not formed
};

struct SampleSize {
  std::int64_t n = 0;
  std::int64_t p = 0;
  bool needs_matrix = false;  // as the function of that name says
  std::int64_t networks = 1;  // which share the n rows
};

MemoryNeed memory_needed(const Method& method, const SampleSize& sample,
                         const SelectionOptions& selection);

// The memory that one process needs and has, and the words for where it runs.
struct MemoryBudget {
  double needed = 0;
  double free = 0;
  std::string shared = {};  // such as " in each of 3 ranks"
  std::string source = "available here";
  std::string remedy = "a machine with more memory";
};

// Throws InvalidInput if the method, which the user calls `name`, cannot be fitted within that.
void require_memory(const std::string& name, const Method& method, const SampleSize& sample,
                    const MemoryBudget& budget);

}  // namespace eagl
