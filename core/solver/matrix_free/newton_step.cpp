#include "core/solver/matrix_free/newton_step.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// Both triangles of a symmetric matrix.
class SparseColumns {
 public:
  // for_each(add) calls add(row, column, value) on one triangle, the same way each time.
  template <class ForEach>
  SparseColumns(int size, const ForEach& for_each) : starts_(size + 2) {
    for_each([&](int row, int column, float) {
      ++starts_[column + 2];
      starts_[row + 2] += row != column ? 1 : 0;
      return Places();
    });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    require_free_memory(static_cast<double>(starts_.back() * sizeof(ColumnEntry)));
    nonzeros_.resize(starts_.back());
    for_each([&](int row, int column, float value) {
      ColumnEntry* own = &nonzeros_[starts_[column + 1]++];
      ColumnEntry* mirrored = row != column ? &nonzeros_[starts_[row + 1]++] : own;
      *own = {row, value};
      *mirrored = {column, value};
      return Places(own, mirrored);
    });
  }

  using Places = std::pair<ColumnEntry*, ColumnEntry*>;

  std::span<const ColumnEntry> operator[](int j) const {
    return {nonzeros_.data() + starts_[j], nonzeros_.data() + starts_[j + 1]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<ColumnEntry> nonzeros_;
};

// W without the entries whose correlation is under `cut`.
SparseColumns cut_inverse(int size, const LocalInverse& inverse, double cut) {
  std::vector<std::vector<Entry>> kept(column_runs(size));
  for_each_strip(size, kColumnRun, true, [&](int first, int last) {
    std::vector<Entry>& run = kept[first / kColumnRun];
    for (int j = first; j < last; ++j) {
      const double least = cut * inverse[j].own_entry;
      for (const auto& [i, value] : inverse.nonzeros(j)) {
        if (std::abs(value) > cut && i < j && value * value > cut * least * inverse[i].own_entry) {
          run.push_back({i, j, value});
        }
      }
      run.push_back({j, j, inverse[j].own_entry});
    }
  });
  return {size, [&](const auto& add) {
            for (const std::vector<Entry>& run : kept) {
              for (const auto& [row, column, value] : run) {
                add(row, column, static_cast<float>(value));
              }
            }
          }};
}

// In the step D, the model of the smooth terms is tr(GD) + tr(WDWD) / 2, with G the gradient. The
// best value of one entry of D is a soft threshold, which needs only (WDW)_ij. The entries of a
// column j share the product D W_j, so they are updated together.
class CoordinateDescent {
 public:
  CoordinateDescent(int size, std::span<const Coordinate> coordinates, const LocalInverse& inverse,
                    double cut)
      : coordinates_(coordinates),
        offsets_(coordinates.size()),
        places_(coordinates.size()),
        w_(cut_inverse(size, inverse, cut)),
        d_(size,
           [&](const auto& add) {
             for (std::size_t k = 0; k < coordinates.size(); ++k) {
               places_[k] = add(coordinates[k].row, coordinates[k].column, 0.0F);
             }
           }),
        variances_(size),
        starts_(size + 1),
        violations_(size) {
    std::ranges::transform(coordinates, offsets_.begin(), &Coordinate::offset);
    for (const Coordinate& at : coordinates) {
      ++starts_[at.column + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int j = 0; j < size; ++j) {
      variances_[j] = static_cast<float>(inverse[j].own_entry);
    }
  }

  // Returns the largest violation of the model's conditions that it came across. The columns of a
  // round are far apart and do not see each other's moves, so threads can share them.
  double sweep() {
    constexpr int kRounds = 64;
    constexpr int kInTask = 16;
    constexpr int kMostTasks = 32;
    const int size = static_cast<int>(variances_.size());
    for (int first = 0; first < size; first += kRounds * kInTask * kMostTasks) {
      const int tasks = std::min((size - first - 1) / (kRounds * kInTask) + 1, kMostTasks);
      for (int round = 0; round < kRounds; ++round) {
        for (const auto work : {&CoordinateDescent::descend, &CoordinateDescent::store_moves}) {
          for_each_index(tasks, tasks >= 4, [&](int task) {
            const int start = first + task * kInTask * kRounds + round;
            for (int j = start; j < std::min(start + kInTask * kRounds, size); j += kRounds) {
              (this->*work)(j);
            }
          });
        }
      }
    }
    return std::ranges::max(violations_);
  }

  std::vector<double>& offsets() { return offsets_; }

 private:
  void descend(int j) {
    // Both are all zeros between calls.
    thread_local std::vector<float> scratch;
    scratch.resize(std::max(scratch.size(), 2 * variances_.size()));
    float* column = scratch.data();             // W_j
    float* image = column + variances_.size();  // D W_j

    for (const ColumnEntry& entry : w_[j]) {
      __builtin_prefetch(d_[entry.row].data());
    }
    for (std::size_t k = starts_[j]; k < starts_[j + 1]; ++k) {
      __builtin_prefetch(w_[coordinates_[k].row].data());
    }
    for (const auto& [a, value] : w_[j]) {
      column[a] = value;
      for (const auto& [b, step] : d_[a]) {
        image[b] += step * value;
      }
    }
    violations_[j] = 0;
    for (std::size_t k = starts_[j]; k < starts_[j + 1]; ++k) {
      violations_[j] = std::max(violations_[j], update(k, column, image));
    }
    for (const ColumnEntry& entry : w_[j]) {
      column[entry.row] = 0;
      for (const ColumnEntry& step : d_[entry.row]) {
        image[step.row] = 0;
      }
    }
  }

  void store_moves(int j) {
    for (std::size_t k = starts_[j]; k < starts_[j + 1]; ++k) {
      places_[k].first->value = places_[k].second->value =
          static_cast<float>(offsets_[k] - coordinates_[k].offset);
    }
  }

  double update(std::size_t k, const float* column, float* image) {
    const auto& [i, j, offset, slope, lasso, ridge] = coordinates_[k];
    float pull = 0;
    for (const auto& [a, value] : w_[i]) {
      pull += value * image[a];
    }
    const double variances = static_cast<double>(variances_[i]) * variances_[j];
    const double curvature = variances + (i != j ? column[i] * column[i] : 0) + ridge;
    const double free = offsets_[k] - (slope + pull + ridge * (offsets_[k] - offset)) / curvature;
    const double best = std::copysign(std::max(std::abs(free) - lasso / curvature, 0.0), free);

    const auto change = static_cast<float>(best - offsets_[k]);
    offsets_[k] = best;
    image[i] += change * column[j];
    image[j] += i != j ? change * column[i] : 0;
    return std::isfinite(change) ? std::abs(change) * curvature / std::sqrt(variances) : HUGE_VAL;
  }

  std::span<const Coordinate> coordinates_;
  std::vector<double> offsets_;
  std::vector<SparseColumns::Places> places_;
  SparseColumns w_;
  SparseColumns d_;
  std::vector<float> variances_;
  std::vector<std::size_t> starts_;  // of each column's coordinates
  std::vector<double> violations_;   // by column
};

}  // namespace

std::optional<std::vector<double>> newton_step(int size, std::span<const Coordinate> coordinates,
                                               const LocalInverse& inverse,
                                               const StepSettings& settings) {
  CoordinateDescent descent(size, coordinates, inverse, settings.cut);
  double least = HUGE_VAL;
  double violation = HUGE_VAL;
  for (int sweep = 0; sweep < settings.most_sweeps && violation > settings.accuracy; ++sweep) {
    throw_if_stopped(settings.stop);
    violation = descent.sweep();
    least = std::min(least, violation);

    // A violation that rises shows a model without a minimum. But the many small moves around a hub
    // add up to a large one, so in the first sweeps only a far larger rise counts.
    if (std::isinf(violation) || violation > (sweep < 20 ? 1000 : 10) * least) {
      return std::nullopt;
    }
  }
  return std::move(descent.offsets());
}

}  // namespace eagl
