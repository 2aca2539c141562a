#include "io/grid.hpp"

#include <algorithm>

namespace eagl::io {
namespace {

constexpr std::size_t kColumnShelves = 16;
constexpr std::size_t kRowShelfValues = 1 << 20;

}  // namespace

Grid::Grid(std::size_t width, bool variables_in_rows)
    : width_(width),
      variables_in_rows_(variables_in_rows),
      per_shelf_(1 + (variables_in_rows ? kRowShelfValues / width : (width - 1) / kColumnShelves)),
      shelves_(variables_in_rows ? 0 : 1 + (width - 1) / per_shelf_) {}

void Grid::add(std::span<const double> row) {
  if (variables_in_rows_) {
    if (rows_ % per_shelf_ == 0) {
      shelves_.emplace_back().reserve(per_shelf_ * width_);
    }
    shelves_.back().insert(shelves_.back().end(), row.begin(), row.end());
  } else {
    for (std::vector<double>& shelf : shelves_) {
      const auto part = row.first(std::min(per_shelf_, row.size()));
      shelf.insert(shelf.end(), part.begin(), part.end());
      row = row.subspan(part.size());
    }
  }
  ++rows_;
}

std::vector<double> Grid::column(std::size_t j) const {
  const std::size_t s = j / per_shelf_;
  const std::size_t stride = std::min(per_shelf_, width_ - s * per_shelf_);
  std::vector<double> values(rows_);
  for (std::size_t i = 0; i < rows_; ++i) {
    values[i] = shelves_[s][i * stride + j % per_shelf_];
  }
  return values;
}

std::vector<double> Grid::take(const std::vector<std::size_t>& columns) {
  std::vector<double> values;
  values.reserve(rows_ * columns.size());
  auto next = columns.begin();
  for (std::size_t s = 0; s < shelves_.size(); ++s) {
    const std::vector<double> shelf = std::move(shelves_[s]);
    if (variables_in_rows_) {
      for (std::size_t start = 0; start < shelf.size(); start += width_) {
        for (const std::size_t j : columns) {
          values.push_back(shelf[start + j]);
        }
      }
      continue;
    }

    const auto end = std::lower_bound(next, columns.end(), (s + 1) * per_shelf_);
    const std::span<const std::size_t> here(next, end);
    const std::size_t start = values.size();
    const std::size_t stride = std::min(per_shelf_, width_ - s * per_shelf_);
    values.resize(start + rows_ * here.size());
    for (std::size_t i = 0; i < rows_; ++i) {
      for (std::size_t k = 0; k < here.size(); ++k) {
        values[start + k * rows_ + i] = shelf[i * stride + here[k] - s * per_shelf_];
      }
    }
    next = end;
  }
  return values;
}

}  // namespace eagl::io
