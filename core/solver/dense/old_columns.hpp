#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/solver/dense/simd.hpp"

namespace eagl {

// Where a variable's column of W lies in storage that holds a matrix for each component.
struct Slot {
  int component = 0;
  int place = 0;           // its row within the component
  std::size_t offset = 0;  // of its column
  double scale = 1;        // W_ij is the stored value times scale_i scale_j
};

// The W of an earlier solve.
struct OldCovariance {
  const Slot* slots = nullptr;  // by variable; null if there is none
  const float* values = nullptr;
};

// Reads it in the order and the units of a present component, which may join several old ones.
template <class Real>
class OldColumns {
 public:
  void open(const OldCovariance& old, std::span<const int> members,
            std::span<const double> inverse_scales) {
    const int size = static_cast<int>(members.size());
    Real* rescales = rescales_.reserve(padded<float>(size));
    std::fill(rescales + size, rescales + padded<float>(size), 0);
    columns_.resize(size);
    runs_.clear();
    for (int j = 0; j < size; ++j) {
      const Slot& slot = old.slots[members[j]];
      rescales[j] = static_cast<Real>(slot.scale * inverse_scales[j]);
      columns_[j].values = old.values + slot.offset;
      if (j == 0 || slot.component != runs_.back().component ||
          slot.place != runs_.back().place + runs_.back().length) {
        runs_.push_back({slot.component, j, slot.place, 0});
      }
      ++runs_.back().length;
    }

    std::sort(runs_.begin(), runs_.end(),
              [](const Run& a, const Run& b) { return a.component < b.component; });
    for (auto first = runs_.begin(), last = first; first != runs_.end(); first = last) {
      last = std::find_if(first, runs_.end(),
                          [&](const Run& run) { return run.component != first->component; });
      for (auto run = first; run != last; ++run) {
        for (int j = run->first; j < run->first + run->length; ++j) {
          columns_[j].runs = {first, last};
        }
      }
    }
  }

  // If the column has to be put together, that is done in `room`, which holds a padded column.
  ScaledColumn<Real> column(int j, float* room) const {
    const Real* rescales = rescales_.data();
    if (runs_.size() == 1 && runs_[0].place == 0) {
      return {columns_[j].values, rescales, rescales[j]};
    }
    std::fill_n(room, padded<float>(static_cast<int>(columns_.size())), 0);
    for (const Run& run : columns_[j].runs) {
      std::copy_n(columns_[j].values + run.place, run.length, room + run.first);
    }
    return {room, rescales, rescales[j]};
  }

 private:
  // Variables that follow each other in both the old component and the present one.
  struct Run {
    int component;
    int first;
    int place;
    int length;
  };

  struct Source {
    const float* values;
    std::span<const Run> runs;  // of its old component
  };

  Buffer<Real> rescales_;
  std::vector<Source> columns_;
  std::vector<Run> runs_;
};

}  // namespace eagl
