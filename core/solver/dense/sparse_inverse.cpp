#include "core/solver/dense/sparse_inverse.hpp"

#include <array>
#include <cmath>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/dense/simd.hpp"

// Most variables of a sparse A have few neighbours, and Gaussian elimination removes those cheaply,
// in the order of elimination.hpp. That leaves a dense Schur complement on the other variables, the
// core. Its inverse (dense_inverse.hpp) is the leading submatrix of Z = A⁻¹. The other columns
// follow in turn by Takahashi's recurrence: with f the factors of position j,
//   Z_ij = Σ_a f_a Z_ia  for i < j,   Z_jj = 1 / pivot + Σ_a f_a Z_aj.

namespace eagl {
namespace {

constexpr int kPackedStrip = 32;  // rows

}  // namespace

void SparseInverse::scatter(int size, std::span<const Entry> entries) {
  const int core = order_.core_size();
  for_each_index(size_, size_ >= kParallelSize, [&](int j) {
    if (j < core) {
      std::fill_n(column(j), padded<double>(j + 1), 0.0);
      return;
    }
    column(j)[j] = 0;
    for (const int i : order_.neighbours(j)) {
      column(j)[i] = 0;
    }
  });

  for (const Entry& entry : entries) {
    (*this)(entry.row, entry.column) = entry.value;
  }
  for (int padding = size; padding < size_; ++padding) {
    (*this)(padding, padding) = 1;
  }
}

std::optional<double> SparseInverse::eliminate() {
  factors_.resize(order_.start(order_.core_size() - 1));
  pivots_.resize(size_);

  LogProduct log_det;
  for (int j = size_ - 1; j >= order_.core_size(); --j) {
    const double* values = column(j);
    pivots_[j] = values[j];
    if (!(values[j] > 0) || std::isinf(values[j])) {
      return std::nullopt;
    }
    log_det.multiply(values[j]);

    const std::span<const int> neighbours = order_.neighbours(j);
    double* factors = factors_.data() + order_.start(j);
    const double reciprocal = -1 / values[j];
    for (std::size_t b = 0; b < neighbours.size(); ++b) {
      const double value = values[neighbours[b]];
      factors[b] = value * reciprocal;

      double* target = column(neighbours[b]);
      for (std::size_t a = 0; a <= b; ++a) {
        target[neighbours[a]] += factors[a] * value;
      }
    }
  }
  return log_det.value();
}

ChosenColumns<double> SparseInverse::neighbours_in(const double* matrix, std::size_t stride,
                                                   int position) const {
  const std::span<const int> neighbours = order_.neighbours(position);
  return {matrix, stride, neighbours.data(), static_cast<int>(neighbours.size())};
}

void SparseInverse::substitute_back(const std::atomic<bool>* stop) {
  const auto combine = sweep_kernels<double>().combine;
  const auto extend = [&](int j, int first_row, int last_row) {
    combine(neighbours_in(matrix_.data() + first_row, layout_.stride, j),
            factors_.data() + order_.start(j), last_row - first_row, column(j) + first_row);
  };

  // Given both triangles of the leading submatrix, the recurrence treats each of its rows alone. A
  // strip of rows stays in cache while it is extended through all the remaining columns.
  constexpr int kStrip = 64;
  const bool parallel = size_ >= kParallelSize;
  const auto extend_rows = [&](int first, int last) {
    for_each_strip(last - first, kStrip, parallel, [&](int top, int bottom) {
      throw_if_stopped(stop);
      for (int j = last; j < size_; ++j) {
        extend(j, first + top, first + bottom);
      }
    });
  };

  const int band = parallel ? 2 * kStrip : kStrip;
  extend_rows(0, order_.core_size());
  for (int first = order_.core_size(); first < size_; first += band) {
    const int last = std::min(first + band, size_);
    for_each_strip(first, kStrip, parallel, [&](int top, int bottom) {
      mirror(matrix_.data(), layout_.stride, top, bottom, first, last);
    });

    for (int j = first; j < last; ++j) {
      extend(j, first, padded<double>(j));
      double* values = column(j);
      const double* factors = factors_.data() + order_.start(j);
      double diagonal = 1 / pivots_[j];
      for (const int i : order_.neighbours(j)) {
        diagonal += *factors++ * values[i];
      }
      values[j] = diagonal;
      double* row = matrix_.data() + j;
      for (std::size_t i = first, stride = layout_.stride; i < j; ++i) {
        row[i * stride] = values[i];
      }
    }
    extend_rows(first, last);
  }
}

// The recurrence needs both triangles, so it runs in a copy of the rows. They lie all in the core
// or all outside it, and the rows above them are complete.
void SparseInverse::extend_packed_rows(int first, int last) {
  const auto combine = sweep_kernels<double>().combine;
  const int height = last - first;
  const int known = first < order_.core_size() ? order_.core_size() : first;
  Buffer<double> storage;
  double* strip = storage.reserve(std::size_t{kPackedStrip} * size_);
  const auto part = [&](std::size_t j) { return strip + j * kPackedStrip; };

  std::fill(strip, part(last), 0.0);
  for (int j = first; j < known; ++j) {
    std::copy_n(column(j) + first, std::min(height, j + 1 - first), part(j));
  }
  for (int left = 0; left < last; left += kPackedStrip) {
    for (int i = first; i < last; ++i) {
      const double* values = column(i);
      for (int j = left; j < std::min({left + kPackedStrip, i, known}); ++j) {
        part(j)[i - first] = values[j];
      }
    }
  }

  for (int j = known; j < size_; ++j) {
    const std::size_t start = order_.start(j);
    combine(neighbours_in(strip, kPackedStrip, j), factors_.data() + start, height, part(j));
    if (j < last) {
      for (int i = first; i < j; ++i) {
        part(i)[j - first] = part(j)[i - first];
      }
      const double* factors = factors_.data() + start;
      double diagonal = 1 / pivots_[j];
      for (const int i : order_.neighbours(j)) {
        diagonal += *factors++ * part(i)[j - first];
      }
      part(j)[j - first] = diagonal;
    }
    std::copy_n(part(j), std::min(height, j + 1 - first), column(j) + first);
  }
}

void SparseInverse::substitute_packed(const std::atomic<bool>* stop) {
  const int core = order_.core_size();
  const auto extend = [&](int first, int last) {
    throw_if_stopped(stop);
    extend_packed_rows(first, last);
  };
  for_each_strip(core < size_ ? core : 0, kPackedStrip, size_ >= kParallelSize, extend);
  for (int first = core; first < size_; first += kPackedStrip) {
    extend(first, std::min(first + kPackedStrip, size_));
  }
}

std::optional<double> SparseInverse::invert_small(int size, std::span<const Entry> entries) {
  order_.keep_order(size_);
  const std::size_t stride = layout_.stride_at(0);
  for (int j = 0; j < size_; ++j) {
    std::fill_n(column(j), size_, 0.0);
    column(j)[j] = j < size ? 0 : 1;
  }
  double* matrix = matrix_.data();
  for (const auto& [i, j, value] : entries) {
    matrix[j * stride + i] = matrix[i * stride + j] = value;
  }

  std::array<double, kSmallSize> pivots{};
  if (!panel_kernels().invert_small(matrix, size, stride, pivots.data())) {
    return std::nullopt;
  }
  LogProduct log_det;
  for (const double pivot : std::span(pivots).first(size)) {
    log_det.multiply(pivot);
  }
  return log_det.value();
}

std::optional<double> SparseInverse::invert(int size, std::span<const Entry> entries,
                                            const std::atomic<bool>* stop) {
  size_ = padded<double>(size);
  layout_.stride = packed_ ? 0 : column_stride<double>(size_);
  reserve(size);
  if (size > 0 && size <= kSmallSize) {
    return invert_small(size, entries);
  }
  // With over a quarter of the triangle filled, elimination would fill the rest at once.
  if (8 * entries.size() > static_cast<std::size_t>(size) * size) {
    order_.keep_order(size_);
  } else {
    order_.analyse(size_, entries);
  }
  scatter(size, entries);

  const auto outer = eliminate();
  if (!outer) {
    return std::nullopt;
  }
  const auto core = invert_dense(matrix_.data(), order_.core_size(), layout_, scratch_, stop);
  if (!core) {
    return std::nullopt;
  }
  packed_ ? substitute_packed(stop) : substitute_back(stop);
  return *outer + *core;
}

}  // namespace eagl
