#include "core/applications/classification.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "core/linalg/sparse_algebra.hpp"
#include "core/notes/message.hpp"
#include "core/sample/folds.hpp"

namespace eagl {
namespace {

using ClassRows = std::array<std::vector<int>, 2>;

ClassRows rows_by_class(std::span<const int> classes) {
  ClassRows groups;
  for (int row = 0; row < std::ssize(classes); ++row) {
    groups.at(classes[row]).push_back(row);
  }
  if (groups[0].empty() || groups[1].empty()) {
    throw std::invalid_argument("the training rows hold only one class, and need both");
  }
  return groups;
}

// Summed as differences from one value, so that equal values give exactly that value.
double group_mean(const double* values, const std::vector<int>& group) {
  const double origin = values[group.front()];
  double sum = 0;
  for (const int row : group) {
    sum += values[row] - origin;
  }
  return origin + sum / group.size();
}

// Σ ((x - class mean) / (mean₁ - mean₀))² is a constant over t², whatever the units. Returns its
// reciprocal, or -1 for a column that never varies.
double separation(const double* values, const ClassRows& groups) {
  const std::array means = {group_mean(values, groups[0]), group_mean(values, groups[1])};
  const double difference = means[1] - means[0];
  if (difference == 0) {
    const double* end = values + groups[0].size() + groups[1].size();
    return std::all_of(values, end, [&](double value) { return value == *values; }) ? -1 : 0;
  }

  double squares = 0;
  for (const int k : {0, 1}) {
    for (const int row : groups[k]) {
      const double residual = (values[row] - means[k]) / difference;
      squares += residual * residual;
    }
  }
  return std::isnan(squares) ? -1 : 1 / squares;
}

using ClassCounts = std::array<std::int64_t, 2>;

ClassCounts training_counts(std::span<const int> classes, std::int64_t train) {
  const std::int64_t rows = std::ssize(classes);
  const int first = classes.front();
  const std::int64_t count = std::ranges::count(classes, first);
  const std::int64_t least = std::max(kLeastTraining, train - (rows - count - 1));
  const std::int64_t most = std::min(count - 1, train - kLeastTraining);

  ClassCounts counts{};
  counts[first] = std::clamp((train * count + rows / 2) / rows, least, most);
  counts[1 - first] = train - counts[first];
  return counts;
}

}  // namespace

// A group trains if that brings the counts nearer to those wanted. A lone row is a group of one.
Split stratified_split(const Sample& sample, std::int64_t train, RandomStream stream) {
  const auto groups = rows_by_group(sample.groups.empty() ? sample.all_rows() : sample.groups);
  const ClassCounts counts = training_counts(sample.classes, train);
  ClassCounts wanted = counts;
  Split split;
  for (const int group : stream.permutation(static_cast<int>(groups.size()))) {
    ClassCounts left = wanted;
    for (const int row : groups[group]) {
      --left[sample.classes[row]];
    }
    const auto miss = [](const ClassCounts& gap) { return gap[0] * gap[0] + gap[1] * gap[1]; };
    const bool trains = miss(left) < miss(wanted);
    wanted = trains ? left : wanted;
    std::vector<int>& side = trains ? split.training : split.test;
    side.insert(side.end(), groups[group].begin(), groups[group].end());
  }

  if (split.test.empty() ||
      std::min(counts[0] - wanted[0], counts[1] - wanted[1]) < kLeastTraining) {
    refuse_input("fold_by", "the ", groups.size(), " groups of ",
                 Mention{"fold_by", sample.grouped_by},
                 " cannot be split into a training set that has both classes and a test set");
  }
  if (sample.consecutive) {
    std::ranges::sort(split.training);
  }
  return split;
}

std::vector<int> screen_by_t_test(const Matrix& rows, std::span<const int> classes, int count) {
  const ClassRows groups = rows_by_class(classes);
  std::vector<double> scores(rows.cols());
  for (Index column = 0; column < rows.cols(); ++column) {
    scores[column] = separation(rows.col(column).data(), groups);
  }

  std::vector<int> order(rows.cols());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return scores[a] > scores[b]; });
  order.resize(std::clamp<Index>(count, 0, rows.cols()));
  return order;
}

Discriminant linear_discriminant(const Matrix& rows, std::span<const int> classes,
                                 const SparseSymmetric& precision) {
  const ClassRows groups = rows_by_class(classes);
  Vector negative(rows.cols());
  Vector positive(rows.cols());
  for (Index column = 0; column < rows.cols(); ++column) {
    negative(column) = group_mean(rows.col(column).data(), groups[0]);
    positive(column) = group_mean(rows.col(column).data(), groups[1]);
  }
  return {product(precision, positive - negative), (positive + negative) / 2};
}

Confusion classify(const Discriminant& rule, const Matrix& rows, std::span<const int> classes) {
  Confusion counts;
  for (Index row = 0; row < rows.rows(); ++row) {
    const bool positive = rule.direction.dot(rows.row(row).transpose() - rule.midpoint) > 0;
    if (classes[row] == 1) {
      ++(positive ? counts.true_positives : counts.false_negatives);
    } else {
      ++(positive ? counts.false_positives : counts.true_negatives);
    }
  }
  return counts;
}

}  // namespace eagl
