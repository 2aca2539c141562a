// Some columns are laid out by time, the subjects' series are added up, and what the value before
// predicts of each value is taken out. Ordinary short-term dependence then looks like noise. Fixed
// seasons show in an analysis of variance between the places of each possible cycle, which sees
// far weaker ones than a correlation does. Seasons that drift show only in the correlations.
#include "core/sample/cautions/seasons.hpp"

#include <algorithm>
#include <cmath>

#include "core/sample/cautions/resemblance.hpp"

namespace eagl::cautions {
namespace {

constexpr Index kLongestPeriod = 60;  // covers the weeks of a year and the minutes of an hour
constexpr Index kShortestSeries = 12;

// These keep the search to a small share of a fit's time.
constexpr Index kMostTimes = 1000;
constexpr Index kMostSeries = 24;

struct WhitenedSeries {
  Matrix values;         // a row for each series, of length 1, and a column for each time
  double effective = 1;  // how many independent series they are worth

  Index times() const { return values.cols(); }
  Index longest_period() const { return std::min(kLongestPeriod, times() / 2); }

  // A log-likelihood ratio that chance exceeds at some period with at most kFalseAlarms.
  double convincing() const { return std::log(longest_period() / kFalseAlarms); }
};

WhitenedSeries whitened_series(const Table& table, std::span<const int> times,
                               const std::vector<bool>& copied) {
  Indices rows = first_indices(table.n());
  std::erase_if(rows, [&](Index i) { return copied[i] || times[i] >= kMostTimes; });
  const Matrix scores = table.standardised(rows, thinned(first_indices(table.p()), kMostSeries));
  const Index length = std::min<Index>(std::ranges::max(times) + 1, kMostTimes);

  Vector counts = Vector::Zero(length);
  for (const Index i : rows) {
    ++counts[times[i]];
  }
  const Vector present = counts.cwiseSign();
  const Vector weights = counts.cwiseMax(1).cwiseSqrt().cwiseInverse();

  Matrix series = Matrix::Zero(length, scores.cols());
  for (Index j = 0; j < scores.cols(); ++j) {
    auto x = series.col(j);
    for (Index k = 0; k < scores.rows(); ++k) {
      x[times[rows[k]]] += scores(k, j);
    }
    x.array() *= weights.array();
    x -= present * (x.sum() / present.sum());
    x.normalize();
    const double slope = x.head(length - 1).dot(x.tail(length - 1));
    x.tail(length - 1) -=
        (slope * x.head(length - 1).cwiseProduct(present.tail(length - 1))).eval();
    x[0] *= std::sqrt(std::max(1 - slope * slope, 0.0));
    x.normalize();
  }
  const double shared = mean_squared_correlation(series);
  return {series.transpose(), 1 / std::max(shared, 1.0 / series.cols())};
}

struct FixedSeasons {
  Index period = 0;
  double share = 0;  // of the variance, beyond what chance gives
};

// Among T times, the places of a cycle of L explain a share s of the variance, which by chance has
// a beta law with the mean e = (L - 1) / (T - 1). A multiple of the true period explains as much
// with more means, and so has the smaller likelihood ratio.
FixedSeasons find_fixed_seasons(const WhitenedSeries& series, double allowance) {
  constexpr double kLeastRatio = 2.5;  // of mean squares; a bump in the spectrum gives less
  constexpr double kLeastBias = 0.5;   // that the seasons could give a correlation, in its errors
  const Index count = series.values.rows();
  const Vector squares = series.values.colwise().squaredNorm();
  FixedSeasons best;
  double most = series.convincing();
  for (Index period = 2; period <= series.longest_period(); ++period) {
    const Index cycles = series.times() / period;
    const Index used = cycles * period;
    Matrix sums = Matrix::Zero(count, period);
    for (Index cycle = 0; cycle < cycles; ++cycle) {
      sums += series.values.middleCols(cycle * period, period);
    }
    const double of_mean = sums.rowwise().sum().squaredNorm() / used;
    const double share = std::min(
        (sums.squaredNorm() / cycles - of_mean) / (squares.head(used).sum() - of_mean), 1 - 1e-9);
    const double chance = (period - 1.0) / (used - 1);
    const double excess = (share - chance) / (1 - chance);
    const double ratio = share / chance * (1 - chance) / (1 - share);
    if (!(ratio > kLeastRatio * (1 + allowance) && excess * std::sqrt(used) > kLeastBias)) {
      continue;
    }
    const double evidence = series.effective / 2 *
                            ((period - 1) * std::log(chance / share) +
                             (used - period) * std::log((1 - chance) / (1 - share)));
    if (evidence > most) {
      most = evidence;
      best = {period, excess};
    }
  }
  return best;
}

// The mean over the series, at each lag up to one past the longest period.
std::vector<double> mean_autocorrelations(const WhitenedSeries& series) {
  const Eigen::Map<const Vector> all(series.values.data(), series.values.size());
  const double squares = all.squaredNorm();
  std::vector<double> correlations(series.longest_period() + 2);
  for (Index lag = 1; lag < std::ssize(correlations); ++lag) {
    const Index overlap = all.size() - lag * series.values.rows();
    correlations[lag] = all.head(overlap).dot(all.tail(overlap)) / squares;
  }
  return correlations;
}

}  // namespace

std::vector<int> times_of_rows(const CautionInput& input) {
  const auto subject_of = [&](Index i) { return input.subjects.empty() ? 0 : input.subjects[i]; };
  std::vector<int> latest(input.subjects.empty() ? 1 : std::ranges::max(input.subjects) + 1, -1);
  std::vector<int> times(input.fitted.rows());
  for (Index i = 0; i < std::ssize(times); ++i) {
    const bool continues = i > 0 && subject_of(i) == subject_of(i - 1);
    const std::int64_t step = continues ? row_number(input, i) - row_number(input, i - 1) : 1;
    times[i] = latest[subject_of(i)] += static_cast<int>(step);
  }
  return times;
}

DistantRows compare_distant_rows(const CautionInput& input, const Table& table,
                                 std::span<const int> times, const std::vector<bool>& copied) {
  if (table.n() < kShortestSeries || std::ranges::max(times) + 1 < kShortestSeries) {
    return {};
  }
  const WhitenedSeries series = whitened_series(table, times, copied);
  const double allowance = correlation_from_regression(input);
  const std::vector<double> correlations = mean_autocorrelations(series);
  const FixedSeasons fixed = find_fixed_seasons(series, allowance);
  if (fixed.period > 0 && fixed.share > correlations[fixed.period] / 2) {
    return {.fixed_period = static_cast<int>(fixed.period)};
  }

  // Centring alone gives each lag a correlation of up to -1 / T.
  const auto strength = [&](Index lag) {
    return std::max(correlations[lag], -correlations[lag] - allowance - 1.0 / series.times());
  };
  Index lag = 2;
  for (Index other = 3; other <= series.longest_period(); ++other) {
    lag = strength(other) > strength(lag) ? other : lag;
  }
  const double r = strength(lag);
  if (!(r > kLeastResemblance &&
        r * r * series.times() * series.effective / 2 > series.convincing())) {
    return {};
  }
  const double beside = std::max(correlations[lag - 1], correlations[lag + 1]);
  return {.lag = static_cast<int>(lag),
          .correlation = correlations[lag],
          .seasonal = lag > 2 && correlations[lag] > std::max(beside, 0.0) + kLeastResemblance / 2};
}

}  // namespace eagl::cautions
