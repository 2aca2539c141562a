#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "core/solver/buffer.hpp"

namespace eagl {

// Where a variable's column of W lies in the storage of a block-diagonal W.
struct Slot {
  int block = 0;
  int place = 0;           // its row within the block
  std::size_t offset = 0;  // of its column
  double scale = 1;        // W_ij is the stored value times scale_i scale_j
};

// The W of an earlier solve.
struct OldCovariance {
  const Slot* slots = nullptr;  // by variable; null if there is none
  const float* values = nullptr;
};

// Reads it in the order and the units of a present block, which may join several of its blocks.
template <class Real>
class OldColumns {
 public:
  // Entry i of a column is values[i] × rescales[i] × own. Both arrays are aligned and padded.
  struct Column {
    const float* values;
    const Real* rescales;
    Real own;
  };

  void open(const OldCovariance& old, std::span<const int> members,
            std::span<const double> inverse_scales) {
    const int size = static_cast<int>(members.size());
    Real* rescales = rescales_.reserve(padded<float>(size));
    std::fill(rescales + size, rescales + padded<float>(size), 0);
    columns_.resize(size);
    blocks_.resize(size);
    runs_.clear();
    for (int j = 0; j < size; ++j) {
      const Slot& slot = old.slots[members[j]];
      rescales[j] = static_cast<Real>(slot.scale * inverse_scales[j]);
      columns_[j] = old.values + slot.offset;
      blocks_[j] = slot.block;
      if (j == 0 || slot.block != blocks_[j - 1] ||
          slot.place != runs_.back().place + runs_.back().length) {
        runs_.push_back({j, slot.place, 0});
      }
      ++runs_.back().length;
    }
  }

  // `room` has that of a padded column.
  Column column(int j, float* room) const {
    const Real* rescales = rescales_.data();
    if (runs_.size() == 1 && runs_[0].place == 0) {
      return {columns_[j], rescales, rescales[j]};
    }
    std::fill_n(room, padded<float>(static_cast<int>(columns_.size())), 0);
    for (const auto& [first, place, length] : runs_) {
      if (blocks_[first] == blocks_[j]) {
        std::copy_n(columns_[j] + place, length, room + first);
      }
    }
    return {room, rescales, rescales[j]};
  }

 private:
  // Variables that follow each other in both blocks.
  struct Run {
    int first;
    int place;
    int length;
  };

  Buffer<Real> rescales_;
  std::vector<const float*> columns_;
  std::vector<int> blocks_;
  std::vector<Run> runs_;
};

}  // namespace eagl
