#pragma once

#include <cstdint>
#include <functional>

namespace eagl {

constexpr int kScreenPanel = 16;  // variables

// Columns of 16-bit integers, no longer than 46,000 so that no product overflows. Values 2t and
// 2t + 1 of variable i are at ((i / kScreenPanel × depth + t) × kScreenPanel + i % kScreenPanel)
// × 2. Both arrays are aligned, and padded with zeros to an even number of panels.
struct RoundedColumns {
  const std::int16_t* values = nullptr;
  const float* weights = nullptr;
  int depth = 0;
};

// Calls found(i, j) for each i < j with first ≤ j < last whose product q has
//   (|q| + slack) weight_i weight_j > level.
// `first` and `last` are multiples of 2 kScreenPanel.
void screen_strip(const RoundedColumns& columns, int first, int last, float slack, float level,
                  const std::function<void(int, int)>& found);

}  // namespace eagl
