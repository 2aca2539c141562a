#include "core/sample/log_ratios.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

#include "core/notes/wording.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/sample/transforms.hpp"

namespace eagl {
namespace {

// Fewer rows could add up to a constant by chance.
constexpr Index kFewestSummedRows = 6;

// The sums of the complete rows or, if those are too few, of all rows without their gaps.
std::vector<double> sums_of_rows(const Eigen::Ref<const Matrix>& rows) {
  Vector sums = rows.rowwise().sum();
  if (sums.array().isFinite().count() < kFewestSummedRows) {
    sums = rows.array().isNaN().select(0, rows).rowwise().sum();
  }
  std::vector<double> known;
  std::ranges::copy_if(sums, std::back_inserter(known), [](double x) { return std::isfinite(x); });
  return known;
}

// The value that has this share of the others below it.
double value_above(std::vector<double> values, double share) {
  const auto place = values.begin() + static_cast<Index>(share * std::ssize(values));
  std::ranges::nth_element(values, place);
  return *place;
}

// Nine rows in ten must be within 5% of the usual total, as for the caution on shares.
bool has_constant_total(const Matrix& rows) {
  std::vector<double> sums = sums_of_rows(rows);
  const double total = value_above(sums, 0.5);
  for (double& sum : sums) {
    sum = std::abs(sum - total);
  }
  return value_above(sums, 0.9) < 0.05 * total;
}

// A share of 0 is under what its row could detect, which is at most the row's smallest other share.
// It is also under most of what its column shows, which matters in rows that detect little.
void replace_zero_shares(Matrix& rows, Notes& notes) {
  constexpr double kLowShareOfColumn = 0.1;
  const auto values = rows.array();
  const Index zeros = (values == 0).count();
  if (zeros == 0 || (values < 0).any() || (values.isNaN() || values == values.floor()).all() ||
      !has_constant_total(rows)) {
    return;
  }

  const Vector least = (values > 0).select(values, HUGE_VAL).rowwise().minCoeff();
  for (auto column : rows.colwise()) {
    std::vector<double> positive;
    std::ranges::copy_if(column, std::back_inserter(positive), [](double x) { return x > 0; });
    if (!positive.empty()) {
      const double low = value_above(positive, kLowShareOfColumn);
      column = (column.array() == 0).select(least.cwiseMin(low) / 2, column);
    }
  }
  add_note(notes, Note::Level::warning, "zero-shares", "a proportion of 0 has no logarithm, so ",
           Mention{"transform", "clr"}, " replaced ", counted(zeros, "zero"), " (",
           number_text(100.0 * static_cast<double>(zeros) / static_cast<double>(rows.size()), 2),
           "% of the values), each by half of a small non-zero proportion from its row or column");
}

// A part that is 0 in a third of the rows has a mean count of about 1, so its logarithm is mostly
// noise, and follows the row's total.
void note_rare_parts(const Matrix& rows, std::span<const std::string> names, Notes& notes) {
  std::vector<std::string> rare;
  for (Index j = 0; j < rows.cols(); ++j) {
    if (3 * (rows.col(j).array() == 0).count() > rows.rows()) {
      rare.push_back(names[j]);
    }
  }
  if (!rare.empty()) {
    add_note(notes, Note::Level::warning, "rare-parts", "over a third of the rows have 0 for ",
             list_names(rare),
             ". Such rare parts of a composition are measured poorly, so their edges, and edges "
             "between their neighbours, may be false even where they are significant");
  }
}

}  // namespace

bool has_zero_sums(const Eigen::Ref<const Matrix>& rows) {
  // The mean square of the sums, over the variances. Independent columns give at least 1 for both.
  constexpr double kMostOfAllVariances = 0.002;
  constexpr double kMostOfLeastVariance = 0.05;
  const std::vector<double> sums = sums_of_rows(rows);
  if (rows.cols() < 3 || std::ssize(sums) < kFewestSummedRows) {
    return false;
  }
  const double square = Vector::Map(sums.data(), std::ssize(sums)).cwiseAbs2().mean();

  Vector variances(rows.cols());
  for (Index j = 0; j < rows.cols(); ++j) {
    const auto values = rows.col(j).array();
    const auto count = static_cast<double>((!values.isNaN()).count());
    const double mean = values.isNaN().select(0, values).sum() / count;
    variances[j] = values.isNaN().select(0, values - mean).square().sum() / count;
    if (!(square < kMostOfLeastVariance * variances[j])) {
      return false;
    }
  }
  return square < kMostOfAllVariances * variances.sum();
}

bool start_log_ratios(Matrix& rows, Transform transform, bool recognise,
                      std::span<const std::string> names, Notes& notes) {
  const bool asked = transform == Transform::clr;
  const bool possible = transform == Transform::none && recognise &&
                        rows.cols() >= kFewestCentredParts && rows.cols() <= kMostCentredParts;
  if ((asked || possible) && has_zero_sums(rows)) {
    add_note(notes, Note::Level::remark, "log-ratios",
             "each row adds up to 0, so the values are taken to be centred log-ratios, or to have "
             "had their row's mean taken out. The network is that of the values before centring");
    return true;
  }
  if (asked) {
    note_rare_parts(rows, names, notes);
    replace_zero_shares(rows, notes);
    take_logarithms(rows, transform, names, notes);
  }
  return asked;
}

// With gaps this fits a level to each row and a mean to each column, in turns. Each turn leaves
// about the missing share of the error, or far less where the gaps fall at random.
void centre_each_row(Matrix& rows) {
  constexpr int kTurns = 20;
  if (!rows.hasNaN()) {
    rows.colwise() -= rows.rowwise().mean().eval();
    return;
  }
  const Eigen::ArrayXXd present = (!rows.array().isNaN()).cast<double>();
  const Matrix values = (present > 0).select(rows, 0);
  const Vector row_counts = present.rowwise().sum().max(1);
  const Vector column_counts = present.colwise().sum().max(1);
  const Vector row_sums = values.rowwise().sum();
  const Vector column_sums = values.colwise().sum();

  Vector levels = row_sums.cwiseQuotient(row_counts);
  for (int turn = 0; turn < kTurns; ++turn) {
    Vector means =
        (column_sums - present.matrix().transpose() * levels).cwiseQuotient(column_counts);
    means.array() -= means.mean();
    levels = (row_sums - present.matrix() * means).cwiseQuotient(row_counts);
  }
  rows.colwise() -= levels;
}

double make_log_ratios_semidefinite(Matrix& covariance, const Vector& direction,
                                    const std::atomic<bool>* stop) {
  // With the share q of the cells present, the eigenvalue along the direction is about 1 - 1 / q
  // mean variances. This lifts it above 0 for any q that leaves the pairs many rows.
  constexpr double kLift = 3;
  const Vector lift =
      std::sqrt(kLift * covariance.diagonal().mean()) * direction.stableNormalized();
  covariance += lift * lift.transpose();
  const double eigenvalue = make_semidefinite(covariance, stop);
  covariance -= lift * lift.transpose();
  return eigenvalue;
}

}  // namespace eagl
