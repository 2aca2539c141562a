#include "core/sample/cautions/table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>

namespace eagl::cautions {
namespace {

ColumnSummary summarise_complete(const Eigen::Ref<const Vector>& values, double sum) {
  const Index count = values.size();
  if (count == 0) {
    return {};
  }
  ColumnSummary summary{.count = count,
                        .mean = sum / count,
                        .least = values.minCoeff(),
                        .greatest = values.maxCoeff()};

  // In units of the range, squares neither overflow nor vanish.
  const double range = summary.greatest - summary.least;
  if (std::isnormal(range) && std::isfinite(sum)) {
    const double squares = ((values.array() - summary.mean) * (1 / range)).square().sum();
    summary.deviation = range * std::sqrt(squares / (count - 1));
  }

  const std::span<const double> all(values.data(), count);
  summary.whole = std::ranges::all_of(
      all, [](double x) { return std::abs(x) < 1e15 && x == static_cast<std::int64_t>(x); });

  std::array<double, kMostLevels + 1> seen{};
  seen.fill(NAN);
  for (Index i = 0; i < count && summary.levels <= kMostLevels; ++i) {
    if (std::ranges::count(seen, all[i]) == 0) {
      seen[summary.levels++] = all[i];
    }
  }
  return summary;
}

}  // namespace

ColumnSummary summarise(const Eigen::Ref<const Vector>& values) {
  const double sum = values.sum();
  if (!std::isnan(sum)) {
    return summarise_complete(values, sum);
  }
  Vector present(values.size());
  Index count = 0;
  for (const double value : values) {
    present(count) = value;
    count += std::isnan(value) ? 0 : 1;
  }
  return summarise_complete(present.head(count), present.head(count).sum());
}

Table::Table(const Matrix& values) : original_(&values), columns_(values.cols()) {
  for (Index j = 0; j < values.cols(); ++j) {
    columns_[j] = summarise(values.col(j));
  }
}

void Table::blank(std::span<const Cell> cells) {
  if (cells.empty()) {
    return;
  }
  if (copy_.size() == 0) {
    copy_ = *original_;
  }
  std::vector<bool> changed(p());
  for (const Cell& cell : cells) {
    copy_(cell.row, cell.column) = NAN;
    changed[cell.column] = true;
  }
  for (Index j = 0; j < p(); ++j) {
    if (changed[j]) {
      columns_[j] = summarise(copy_.col(j));
    }
  }
}

Matrix Table::standardised(const Indices& rows, const Indices& columns) const {
  Matrix scores(rows.size(), columns.size());
  for (Index k = 0; k < scores.cols(); ++k) {
    const ColumnSummary& summary = columns_[columns[k]];
    const double* x = values().col(columns[k]).data();
    const double factor = summary.varies() ? 1 / summary.deviation : 0;
    for (Index i = 0; i < scores.rows(); ++i) {
      const double score = (x[rows[i]] - summary.mean) * factor;
      scores(i, k) = std::isnan(score) ? 0 : score;
    }
  }
  return scores;
}

Indices Table::complete_rows(Indices rows, const Indices& columns) const {
  for (const Index j : columns) {
    if (columns_[j].count < n()) {
      const double* x = values().col(j).data();
      std::erase_if(rows, [x](Index i) { return std::isnan(x[i]); });
    }
  }
  return rows;
}

Indices first_indices(Index count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Indices thinned(const Indices& all, Index most) {
  const Index count = std::ssize(all);
  if (count <= most) {
    return all;
  }
  Indices kept(most);
  double position = 0;  // within a part; steps of the golden ratio never repeat
  Index begin = 0;
  for (Index k = 0; k < most; ++k) {
    const Index end = (k + 1) * count / most;
    kept[k] = all[begin + static_cast<Index>(position * (end - begin))];
    position += std::numbers::phi - 1;
    position -= position >= 1 ? 1 : 0;
    begin = end;
  }
  return kept;
}

double quantile(std::vector<double>& values, double probability) {
  const auto at = values.begin() + std::lround(probability * (values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

}  // namespace eagl::cautions
