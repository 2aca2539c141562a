// Everything comes from the precision matrix K. The gaps m of a row x have the covariance
// V = (K_mm)⁻¹ and, with 0 in their place, the mean -V (K (x - μ))_m. So a row with k gaps costs
// k p, and each pattern of gaps k³.
//
// Subjects' means are integrated out, which gives the restricted likelihood. The r rows of a
// subject then have the joint precision (I - 11'/r) ⊗ K, so their gaps depend on each other. Let C
// be the sum of the rows' V, over the variables that have a gap in any of them. By Woodbury's
// identity, the sum of the rows has the covariance T = (C⁻¹ - K/r)⁻¹, and the gaps of rows s and t
// covary by a further V_s H V_t, where H = K/r + K T K / r².
//
// For log-ratios, K is the pseudo-inverse. It ignores the level of a row, so the same formulas
// hold.
#include "core/sample/em_step.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/em_kernels.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// Larger matrices are inverted faster by products of their halves.
constexpr Index kLargestSwept = 48;

// Calls work(count), with a constant if the count is small. Loops over a few gaps are then
// unrolled, which makes a step twice as fast.
template <int kTried = 6, class Work>
void with_gap_count(std::size_t count, const Work& work) {
  if constexpr (kTried == 0) {
    work(static_cast<int>(count));
  } else if (count == kTried) {
    work(std::integral_constant<int, kTried>());
  } else {
    with_gap_count<kTried - 1>(count, work);
  }
}

double invert_gap_block(double* matrix, int size) {
  return invert_by_sweeps(matrix, size);
}

// The same sweeps without their padding.
template <int kSize>
double invert_gap_block(double* matrix, std::integral_constant<int, kSize> /*size*/) {
  Eigen::Matrix<double, kSize, kSize> swept(matrix);
  double pivots = 1;
  for (int c = 0; c < kSize; ++c) {
    const double pivot = swept(c, c);
    const Eigen::Matrix<double, kSize, 1> column = swept.col(c);
    const Eigen::Matrix<double, kSize, 1> scaled = column * (1 / pivot);
    swept -= column.lazyProduct(scaled.transpose());
    swept.col(c) = scaled;
    swept.row(c) = scaled;
    swept(c, c) = -1 / pivot;
    pivots *= pivot > 0 ? pivot : NAN;
  }
  decltype(swept)::Map(matrix) = -swept;
  return std::log(pivots);
}

// If a subject has no value of a variable, its level there is free. Any one value fixes that level
// and tells nothing else.
void fix_free_levels(Matrix& values, const std::vector<int>& rows) {
  for (Index j = 0; j < values.cols(); ++j) {
    if (std::ranges::all_of(rows, [&](int row) { return std::isnan(values(row, j)); })) {
      values(rows.front(), j) = 0;
    }
  }
}

// Takes each row's mean over the first `parts` columns out of a covariance matrix.
void centre_parts(Eigen::Ref<Matrix> covariance, Index parts) {
  const Vector means = covariance.leftCols(parts).rowwise().mean();
  const double overall = means.head(parts).mean();
  for (Index j = 0; j < covariance.cols(); ++j) {
    for (Index i = 0; i < std::min(j + 1, parts); ++i) {
      covariance(i, j) -= j < parts ? means[i] + means[j] - overall : means[j];
      covariance(j, i) = covariance(i, j);
    }
  }
}

}  // namespace

double invert_symmetric(Matrix& matrix) {
  if (matrix.rows() <= kLargestSwept) {
    return invert_by_sweeps(matrix.data(), static_cast<int>(matrix.rows()));
  }
  const Index a = matrix.rows() / 2;
  const Index b = matrix.rows() - a;
  Matrix first = matrix.topLeftCorner(a, a);
  double log_det = invert_symmetric(first);
  const Matrix slopes = product(first, matrix.topRightCorner(a, b));
  Matrix rest = matrix.bottomRightCorner(b, b) - product(matrix.bottomLeftCorner(b, a), slopes);
  log_det += invert_symmetric(rest);
  const Matrix corner = product(slopes, rest);
  matrix.topLeftCorner(a, a) = first + product(corner, slopes.transpose());
  matrix.topRightCorner(a, b) = -corner;
  matrix.bottomRightCorner(b, b) = rest;
  matrix.triangularView<Eigen::StrictlyLower>() = matrix.transpose();
  return log_det;
}

EmRows EmRows::part(const std::vector<int>& rows) const {
  return {values(rows, Eigen::indexing::all), variables, subjects_of(subjects, rows), log_ratios};
}

double EmRows::degrees() const {
  return static_cast<double>(values.rows() - subject_count(subjects));
}

struct EmStep::Sums {
  const Matrix& precision;
  Vector pull;         // K μ
  Matrix filled;       // the incomplete rows, with the means of their gaps
  Matrix spread;       // the sum of the covariances of the gaps
  Matrix totals;       // a row for each subject: the sum of its rows over the root of their number
  double log_det = 0;  // of the precision of all the gaps; NaN if that is not positive definite
  std::vector<double> scratch;
};

EmStep::EmStep(const EmRows& rows)
    : variables_(rows.variables),
      within_subjects_(!rows.subjects.empty()),
      log_ratios_(rows.log_ratios),
      degrees_(std::max(rows.degrees(), 1.0)) {
  Matrix values = rows.values;
  std::vector<int> incomplete;
  std::vector<int> complete(values.rows());
  std::iota(complete.begin(), complete.end(), 0);
  if (within_subjects_) {
    centre_within_subjects(values, rows.subjects);
    for (const std::vector<int>& own : rows_by_group(rows.subjects)) {
      fix_free_levels(values, own);
      add_unit(values, own, incomplete);
    }
  } else {
    add_unit(values, complete, incomplete);
  }

  incomplete_ = values(incomplete, Eigen::indexing::all);
  incomplete_ = incomplete_.array().isNaN().select(0, incomplete_);
  by_row_ = incomplete_.transpose();
  std::erase_if(complete, [&](int row) { return values.row(row).hasNaN(); });
  values = values(complete, Eigen::indexing::all).eval();
  cross_product(values, 1, complete_sums_);
  complete_total_ = values.colwise().sum();
}

void EmStep::add_unit(const Matrix& values, const std::vector<int>& rows,
                      std::vector<int>& incomplete) {
  Unit unit{.rows = static_cast<double>(rows.size())};
  std::vector<std::pair<std::vector<int>, int>> gaps_and_rows(rows.size());
  for (int j = 0; j < variables_; ++j) {
    bool any = false;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      gaps_and_rows[k].second = rows[k];
      if (std::isnan(values(rows[k], j))) {
        gaps_and_rows[k].first.push_back(j);
        any = true;
      }
    }
    if (any) {
      unit.gaps.push_back(j);
    }
  }
  std::erase_if(gaps_and_rows, [](const auto& row) { return row.first.empty(); });
  std::ranges::sort(gaps_and_rows);

  for (auto& [gaps, row] : gaps_and_rows) {
    if (unit.patterns.empty() || unit.patterns.back().gaps != gaps) {
      unit.patterns.push_back({std::move(gaps), std::ssize(incomplete)});
    }
    ++unit.patterns.back().count;
    incomplete.push_back(row);
  }
  if (!unit.gaps.empty()) {
    units_.push_back(std::move(unit));
  }
}

// Fills the gaps as if the rows were independent, and writes their V to `covariance`.
void EmStep::fill_pattern(const Pattern& pattern, Sums& sums, double* covariance) const {
  const std::vector<int>& gaps = pattern.gaps;
  with_gap_count(gaps.size(), [&](auto k) {
    for (int b = 0; b < k; ++b) {
      for (int a = 0; a < k; ++a) {
        covariance[b * k + a] = sums.precision(gaps[a], gaps[b]);
      }
    }
    const double log_det = invert_gap_block(covariance, k);
    const auto count = static_cast<double>(pattern.count);
    sums.log_det += count * log_det;
    for (int b = 0; b < k; ++b) {
      for (int a = 0; a <= b; ++a) {
        sums.spread(gaps[a], gaps[b]) += count * covariance[b * k + a];
      }
    }

    double* pulls = sums.scratch.data();
    for (Index row = pattern.first; row < pattern.first + pattern.count; ++row) {
      dot_with_columns(by_row_.col(row).data(), sums.precision.data(),
                       static_cast<int>(by_row_.rows()), gaps, pulls);
      for (int a = 0; a < k; ++a) {
        pulls[a] = sums.pull[gaps[a]] - pulls[a];
      }
      for (int b = 0; b < k; ++b) {
        sums.filled(row, gaps[b]) =
            std::inner_product(pulls, pulls + k, covariance + std::ptrdiff_t{b} * k, 0.0);
      }
    }
  });
}

void EmStep::fill_subject(const Unit& subject, Index number, Sums& sums) const {
  const Index q = std::ssize(subject.gaps);
  std::vector<int> place(variables_);  // among the subject's gaps
  for (int a = 0; a < q; ++a) {
    place[subject.gaps[a]] = a;
  }
  std::size_t entries = 0;
  for (const Pattern& pattern : subject.patterns) {
    entries += pattern.gaps.size() * pattern.gaps.size();
  }

  std::vector<double> covariances(entries);  // each pattern's V in turn
  Matrix apart = Matrix::Zero(q, q);         // C
  Vector total = Vector::Zero(q);
  double* v = covariances.data();
  for (const Pattern& pattern : subject.patterns) {
    fill_pattern(pattern, sums, v);
    for (const int j : pattern.gaps) {
      total[place[j]] += sums.filled.col(j).segment(pattern.first, pattern.count).sum();
      for (const int i : pattern.gaps) {
        apart(place[i], place[j]) += static_cast<double>(pattern.count) * *v++;
      }
    }
  }

  const Matrix tie = sums.precision(subject.gaps, subject.gaps) / subject.rows;
  Matrix together = apart;  // T
  sums.log_det += invert_symmetric(together);
  together -= tie;
  sums.log_det += invert_symmetric(together);
  const Matrix coupling = tie + product(tie, product(together, tie));  // H
  const Vector shift = coupling.lazyProduct(total);
  sums.totals.row(number)(subject.gaps) =
      (total + apart.lazyProduct(shift)).transpose() / std::sqrt(subject.rows);
  sums.spread(subject.gaps, subject.gaps) -= together / subject.rows;

  v = covariances.data();
  double* image = sums.scratch.data();  // H times a column of V
  for (const Pattern& pattern : subject.patterns) {
    const std::vector<int>& gaps = pattern.gaps;
    with_gap_count(gaps.size(), [&](auto k) {
      for (int b = 0; b < k; ++b) {
        const double* column = v + std::ptrdiff_t{b} * k;
        double move = 0;
        for (int a = 0; a < k; ++a) {
          move += column[a] * shift[place[gaps[a]]];
          double sum = 0;
          for (int c = 0; c < k; ++c) {
            sum += coupling(place[gaps[c]], place[gaps[a]]) * column[c];
          }
          image[a] = sum;
        }
        sums.filled.col(gaps[b]).segment(pattern.first, pattern.count).array() += move;
        for (int a = 0; a <= b; ++a) {
          sums.spread(gaps[a], gaps[b]) +=
              static_cast<double>(pattern.count) *
              std::inner_product(image, image + k, v + std::ptrdiff_t{a} * k, 0.0);
        }
      }
    });
    v += gaps.size() * gaps.size();
  }
}

std::optional<EmStep::Result> EmStep::operator()(const EmMoments& moments,
                                                 const std::atomic<bool>* stop) const {
  const Index p = moments.rows();
  const Vector mean = moments.col(p);
  Result result{.precision = moments.leftCols(p)};
  Matrix& precision = result.precision;
  const double lift = log_ratios_ ? 1 / static_cast<double>(variables_) : 0;
  if (log_ratios_) {
    centre_parts(precision, variables_);
  }
  precision.topLeftCorner(variables_, variables_).array() += lift;
  const double log_det = invert_symmetric(precision);
  if (!std::isfinite(log_det)) {
    return std::nullopt;
  }
  precision.topLeftCorner(variables_, variables_).array() -= lift;

  Sums sums{.precision = precision,
            .pull = precision.lazyProduct(mean),
            .filled = incomplete_,
            .spread = Matrix::Zero(p, p),
            .totals = Matrix::Zero(within_subjects_ ? std::ssize(units_) : 0, p),
            .scratch = std::vector<double>(p)};
  std::vector<double> covariance;
  for (Index u = 0; u < std::ssize(units_); ++u) {
    throw_if_stopped(stop);
    if (within_subjects_) {
      fill_subject(units_[u], u, sums);
      continue;
    }
    for (const Pattern& pattern : units_[u].patterns) {
      throw_if_stopped(stop);
      covariance.resize(std::max(covariance.size(), pattern.gaps.size() * pattern.gaps.size()));
      fill_pattern(pattern, sums, covariance.data());
    }
  }
  if (!std::isfinite(sums.log_det)) {
    return std::nullopt;
  }

  Matrix squares;
  Matrix levels;
  cross_product(sums.filled, 1, squares);
  cross_product(sums.totals, 1, levels);
  const Vector next_mean =
      within_subjects_
          ? Vector(Vector::Zero(p))
          : Vector((complete_total_ + sums.filled.colwise().sum().transpose()) / degrees_);
  squares = (squares + complete_sums_ - levels) / degrees_ - next_mean * next_mean.transpose();
  const Vector move = next_mean - mean;
  result.deviance = sums.log_det + degrees_ * (log_det + precision.cwiseProduct(squares).sum() +
                                               move.dot(precision.lazyProduct(move)));

  // Only the upper triangle of the spread is whole.
  squares += sums.spread / degrees_;
  result.next.resize(p, p + 1);
  result.next.leftCols(p) = squares.selfadjointView<Eigen::Upper>();
  result.next.col(p) = next_mean;
  if (log_ratios_) {
    centre_parts(result.next.leftCols(p), variables_);
  }
  return result;
}

}  // namespace eagl
