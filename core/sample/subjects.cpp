#include "core/sample/subjects.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/folds.hpp"

namespace eagl {
namespace {

int subject_numbers(std::span<const int> subjects) {
  return subjects.empty() ? 0 : std::ranges::max(subjects) + 1;
}

}  // namespace

int subject_count(std::span<const int> subjects) {
  std::vector<char> seen(subject_numbers(subjects));
  for (const int subject : subjects) {
    seen[subject] = 1;
  }
  return static_cast<int>(std::ranges::count(seen, 1));
}

std::vector<int> subjects_of(std::span<const int> subjects, std::span<const int> rows) {
  std::vector<int> picked(subjects.empty() ? 0 : rows.size());
  for (std::size_t i = 0; i < picked.size(); ++i) {
    picked[i] = subjects[rows[i]];
  }
  return picked;
}

bool varies(const Eigen::Ref<const Vector>& values, std::span<const int> subjects) {
  std::vector<double> firsts(std::max(subject_numbers(subjects), 1), NAN);
  for (Index i = 0; i < values.size(); ++i) {
    double& first = firsts[subjects.empty() ? 0 : subjects[i]];
    if (std::isnan(first)) {
      first = values[i];
    } else if (!std::isnan(values[i]) && values[i] != first) {
      return true;
    }
  }
  return false;
}

// The mean is taken of the differences from the subject's first value, so a large level costs no
// digits.
void centre_within_subjects(Eigen::Ref<Matrix> rows, std::span<const int> subjects) {
  struct Level {
    double first = 0;
    double sum = 0;
    int count = 0;
  };
  std::vector<Level> levels(subject_numbers(subjects));
  for (Index j = 0; j < rows.cols(); ++j) {
    std::ranges::fill(levels, Level());
    for (Index i = 0; i < rows.rows(); ++i) {
      if (double& value = rows(i, j); !std::isnan(value)) {
        Level& level = levels[subjects[i]];
        level.first = level.count++ == 0 ? value : level.first;
        value -= level.first;
        level.sum += value;
      }
    }
    for (Index i = 0; i < rows.rows(); ++i) {
      const Level& level = levels[subjects[i]];
      rows(i, j) -= level.sum / std::max(level.count, 1);
    }
  }
}

void spread_within_subjects(Matrix& rows, std::span<const int> subjects) {
  centre_within_subjects(rows, subjects);
  std::vector<char> seen(subject_numbers(subjects));
  for (auto column : rows.colwise()) {
    std::ranges::fill(seen, 0);
    double values = 0;
    for (Index i = 0; i < column.size(); ++i) {
      if (!std::isnan(column[i])) {
        ++values;
        seen[subjects[i]] = 1;
      }
    }
    const double degrees = values - static_cast<double>(std::ranges::count(seen, 1));
    column *= std::sqrt(values / std::max(degrees, 1.0));
  }
}

// A subject with a values of one variable, b of the other and c rows with both adds
// c (1 - 1/a - 1/b + c / ab).
Matrix degrees_within_subjects(const Matrix& rows, std::span<const int> subjects) {
  const Index p = rows.cols();
  Matrix degrees = Matrix::Zero(p, p);
  double complete = 0;
  Matrix shared;
  for (const std::vector<int>& own : rows_by_group(subjects)) {
    const Matrix present = (!rows(own, Eigen::indexing::all).array().isNaN()).cast<double>();
    if (present.minCoeff() == 1) {
      complete += static_cast<double>(own.size() - 1);
      continue;
    }
    cross_product(present, 1, shared);
    const Eigen::ArrayXd inverses = shared.diagonal().array().max(1).inverse();
    for (Index j = 0; j < p; ++j) {
      const auto both = shared.col(j).array();
      degrees.col(j).array() +=
          both * (1 - (inverses + inverses[j]) + both * (inverses * inverses[j]));
    }
  }
  return degrees.array() + complete;
}

}  // namespace eagl
