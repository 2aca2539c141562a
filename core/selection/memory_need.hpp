#pragma once

#include <cstdint>

#include "core/options/options.hpp"

namespace eagl {

// What estimate() and any edge tests take, in bytes.
struct MemoryNeed {
  double bytes = 0;

  // So much more if the whole graph goes to the lean dense solver. A path checks that for itself,
  // and stops where it would not fit.
  double if_dense = 0;

  bool screens = false;  // whether S is searched, and not formed
};

struct SampleSize {
  std::int64_t n = 0;
  std::int64_t p = 0;
  bool needs_matrix = false;  // as the function of that name says
};

MemoryNeed memory_needed(const Method& method, const SampleSize& sample, int folds, int subsamples);

// Whether it forms p × p matrices on any data.
bool is_dense_by_nature(const Method& method);

}  // namespace eagl
