#include <algorithm>
#include <cmath>
#include <iterator>

#include "core/sample/cautions/checks.hpp"
#include "core/sample/log_ratios.hpp"

namespace eagl::cautions {
namespace {

// The variance of the sum, over the sum of the variances: 1 for independent columns.
constexpr double kConstantSum = 0.002;
constexpr double kConstantRoundSum = 0.03;  // where the sum is a power of ten

bool is_round_sum(double sum) {
  return sum > 0.5 && std::abs(std::remainder(std::log10(sum), 1.0)) < 0.01;
}

// `cells` has NaN where a value is missing. A tenth of the rows may be in error.
bool sums_to_constant(const Eigen::Ref<const Matrix>& cells, const Vector& sums) {
  std::vector<double> known;
  std::ranges::copy_if(sums, std::back_inserter(known), [](double x) { return std::isfinite(x); });
  if (known.size() < 6) {
    return false;
  }
  const double middle = quantile(known, 0.5);
  for (double& sum : known) {
    sum = std::abs(sum - middle);
  }
  const double reach = quantile(known, 0.9);
  if (!(reach < 0.05 * middle)) {
    return false;
  }

  Indices rows = first_indices(sums.size());
  std::erase_if(rows, [&](Index i) { return !(std::abs(sums(i) - middle) <= reach); });
  Matrix shares = cells(rows, Eigen::indexing::all) / middle;
  shares = shares.array().isNaN().select(0, shares);
  shares.rowwise() -= shares.colwise().mean().eval();
  const double limit = is_round_sum(middle) ? kConstantRoundSum : kConstantSum;
  // Beside two opposed columns of a large scale, the sum of any others looks constant.
  std::vector<double> variances(shares.cols());
  Vector::Map(variances.data(), shares.cols()) = shares.colwise().squaredNorm();
  std::ranges::partial_sort(variances, variances.begin() + 3, std::greater{});
  const double of_sum = shares.rowwise().sum().squaredNorm();
  return of_sum < limit * shares.squaredNorm() &&
         of_sum < 0.1 * Vector::Map(variances.data(), shares.cols()).tail(shares.cols() - 2).sum();
}

// Other variables may stand before or after the parts. Parts that lie elsewhere among them are
// found as a linear relation. `holds(first, count)` says whether those of `columns` are the parts.
template <class Holds>
Indices find_run_of_parts(const Indices& columns, Index fewest, const Holds& holds) {
  constexpr Index kMostOthers = 3;
  const Index count = std::ssize(columns);
  for (Index others = 0; others <= std::min(kMostOthers, count - fewest); ++others) {
    for (Index before = 0; before <= others; ++before) {
      if (holds(before, count - others)) {
        return {columns.begin() + before, columns.end() - (others - before)};
      }
    }
  }
  return {};
}

Indices find_centred_log_ratios(const Table& given) {
  Indices columns = first_indices(given.p());
  std::erase_if(columns, [&](Index j) { return given.column(j).binary(); });
  if (std::ssize(columns) < kFewestCentredParts || std::ssize(columns) > kMostCentredParts) {
    return {};
  }
  const Indices all = first_indices(given.n());
  const Indices complete = given.complete_rows(all, columns);
  const Matrix cells = given.values()(thinned(complete.size() < 10 ? all : complete, 40), columns);
  return find_run_of_parts(columns, kFewestCentredParts, [&](Index first, Index count) {
    return has_zero_sums(cells.middleCols(first, count));
  });
}

Indices find_positive_shares(const Table& given) {
  Indices columns = first_indices(given.p());
  std::erase_if(columns,
                [&](Index j) { return given.column(j).least < 0 || given.column(j).binary(); });
  if (columns.size() < 3) {
    return {};
  }

  // Without complete rows, a blank may stand for a share of zero.
  const Indices all = first_indices(given.n());
  const Indices complete = given.complete_rows(all, columns);
  const bool blanks_are_zero = complete.size() < 10;
  Matrix cells = given.values()(thinned(blanks_are_zero ? all : complete, 40), columns);
  cells = cells.array().isNaN().select(0, cells);

  const Vector sums = cells.rowwise().sum();
  return find_run_of_parts(columns, 3, [&](Index first, Index count) {
    const Vector part = sums - cells.leftCols(first).rowwise().sum() -
                        cells.rightCols(cells.cols() - first - count).rowwise().sum();
    return sums_to_constant(cells.middleCols(first, count), part);
  });
}

}  // namespace

Indices find_shares(const Table& given) {
  const Indices shares = find_positive_shares(given);
  return shares.empty() ? find_centred_log_ratios(given) : shares;
}

Message describe_shares(const CautionInput& input, const Table& given, const Indices& shares) {
  const bool whole_table = std::ssize(shares) == given.p();
  const Message subject = whole_table ? compose("The ", given.p(), " columns")
                                      : compose(list_columns(input.names, shares));
  const Message advice = compose(whole_table ? "Use " : "Fit these columns alone, with ",
                                 Mention{"transform", "clr"}, ".");
  if (std::ranges::any_of(shares, [&](Index j) { return given.column(j).least < 0; })) {
    return compose(subject,
                   " add up to 0 in each row, like centred log-ratios, which makes them negatively "
                   "correlated even when the absolute amounts are independent. ",
                   advice);
  }

  const Indices all = first_indices(given.n());
  const Indices complete = given.complete_rows(all, shares);
  const Matrix cells = given.values()(thinned(complete.size() < 10 ? all : complete, 40), shares);
  std::vector<double> sums(cells.rows());
  Vector::Map(sums.data(), cells.rows()) = cells.array().isNaN().select(0, cells).rowwise().sum();
  const double sum = quantile(sums, 0.5);
  const double shown = is_round_sum(sum) ? std::pow(10, std::round(std::log10(sum))) : sum;
  const bool exact =
      std::ranges::all_of(sums, [&](double x) { return std::abs(x / shown - 1) < 1e-4; });

  return compose(subject, " add up to ", exact ? "" : "about ",
                 number_text(shown, exact         ? 7
                                    : shown < 1e3 ? 3
                                                  : 7),
                 " in each row, and proportions of a total are negatively correlated even when the "
                 "absolute amounts are independent. ",
                 advice);
}

bool has_constant_sum(const Matrix& covariance) {
  if (covariance.rows() < 3) {
    return false;
  }
  Vector variances = covariance.diagonal();
  std::ranges::sort(variances);
  const double of_sum = std::abs(covariance.sum());
  return of_sum < kConstantSum * variances.sum() &&
         of_sum < 0.1 * variances.head(variances.size() - 2).sum();
}

Message describe_constant_sum(std::span<const std::string> names, const Indices& columns) {
  return compose(
      list_columns(names, columns),
      " have a constant sum, like proportions of a total, which makes them negatively correlated "
      "even when the absolute amounts are independent. Fit the raw data instead, with ",
      Mention{"transform", "clr"}, ".");
}

}  // namespace eagl::cautions
