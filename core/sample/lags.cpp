#include "core/sample/lags.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/sample/covariates.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

constexpr int kFewestLaggedRows = 10;
constexpr int kFewestLaggedRowsOfSubject = 3;

// Fewer subjects are too few to be the units of folds and tests, or the rows of a network.
constexpr int kFewestSubjectsAsUnits = 10;

// The slowest wave over a subject's values: a vector of length 1 that adds up to zero, and is zero
// where a value is missing.
Vector slowest_wave(const Vector& values) {
  const auto length = static_cast<double>(values.size());
  const auto missing = values.array().isNaN();
  Eigen::ArrayXd wave = missing.select(
      0, (Eigen::ArrayXd::LinSpaced(values.size(), 0.5, length - 0.5) * (std::numbers::pi / length))
             .cos());
  wave = missing.select(0, wave - wave.sum() / std::max<double>((!missing).count(), 1));
  return Vector(wave).normalized();
}

double share_of_wave(const Vector& centred, const Vector& wave) {
  return wave.dot(Vector(centred.array().isNaN().select(0, centred)));
}

void remove_subjects_levels(Matrix& rows, std::span<const int> subjects) {
  centre_within_subjects(rows, subjects);
  for (const std::vector<int>& own : rows_by_group(subjects)) {
    for (auto column : rows.colwise()) {
      const Vector values = column(own);
      const Vector wave = slowest_wave(values);
      column(own) = values + (std::numbers::sqrt2 - 1) * share_of_wave(values, wave) * wave;
    }
  }
}

std::vector<int> rows_with_lags(const CleanData& data, int lags) {
  const std::vector<int>& subjects = data.sample.subjects;
  std::vector<int> depths(data.previous.size());
  std::vector<int> counts(subjects.size());
  std::vector<int> rows;
  for (int row = 0; row < std::ssize(depths); ++row) {
    depths[row] = data.previous[row] < 0 ? 0 : depths[data.previous[row]] + 1;
    if (depths[row] >= lags) {
      rows.push_back(row);
    }
  }
  if (!subjects.empty()) {
    for (const int row : rows) {
      ++counts[subjects[row]];
    }
    std::erase_if(rows,
                  [&](int row) { return counts[subjects[row]] < kFewestLaggedRowsOfSubject; });
  }

  const Message needs = compose(
      lags == 1 ? "a preceding row" : std::to_string(lags) + " preceding rows",
      " to be predicted from",
      subjects.empty()
          ? Message()
          : compose(", in subjects with at least ", kFewestLaggedRowsOfSubject, " such rows"));
  if (rows.size() < kFewestLaggedRows) {
    refuse_input(
        "lags", "only ", rows.size(), " of the ", depths.size(), " rows have ", needs,
        ", and a temporal network needs ", kFewestLaggedRows,
        ". Rows are not paired across subjects, days, gaps in time or dropped rows; check ",
        Mention{"time"}, " and ", Mention{"day"}, lags > 1 ? ", or use fewer lags" : "");
  }
  return rows;
}

// What is left of the bias, over a standard error, grows as √(subjects / T³).
void note_short_series(const Sample& lagged, Notes& notes) {
  constexpr double kCubesPerSubject = 10;
  const double subjects = subject_count(lagged.subjects);
  const double length = static_cast<double>(lagged.n()) / subjects;
  if (std::pow(length, 3) < kCubesPerSubject * subjects) {
    add_note(notes, Note::Level::caution, "short-series", "Each subject has only about ",
             std::lround(length),
             " rows with lagged values, too few to separate a subject's mean from the changes over "
             "time. Autoregressive effects are therefore underestimated, and some lagged effects "
             "may be false. Fit only the subjects with the longest series, or leave out ",
             Mention{"lags"}, " for the network within subjects.");
  }
}

// A column that never falls, or that mostly rises by one and the same step, counts time.
void note_clocks(const Sample& lagged, CleanData& data) {
  constexpr Index kFewestSteps = 20;
  constexpr double kShareOfEqualSteps = 0.6;
  const Matrix& given = data.sample.rows;
  for (Index j = 0; j < given.cols() && lagged.n() >= kFewestSteps; ++j) {
    std::vector<double> steps;
    for (Index row = 0; row < given.rows(); ++row) {
      const int before = data.previous[row];
      if (const double step = before < 0 ? NAN : given(row, j) - given(before, j);
          !std::isnan(step)) {
        steps.push_back(step);
      }
    }
    std::ranges::sort(steps);
    const double usual = steps.empty() ? 0 : steps[steps.size() / 2];
    const auto equal = static_cast<double>(std::ranges::count(steps, usual));
    if (!steps.empty() && steps.back() > 0 &&
        (steps.front() >= 0 ||
         (usual > 0 && equal >= kShareOfEqualSteps * static_cast<double>(steps.size())))) {
      const std::string& name = data.names[j];
      add_note(data.notes, Note::Level::warning, "clock", quote(name),
               " increases from row to row like a time index, but is fitted as a variable. If it "
               "gives each row's ",
               usual > 0 ? "time" : "day", ", use ", Mention{usual > 0 ? "time" : "day", name},
               "; to take out a trend, use ", Mention{"adjust", name});
    }
  }
}

}  // namespace

Sample take_lags(CleanData& data, int lags) {
  const Sample& all = data.sample;
  const Index p = all.p();
  std::vector<int> rows = rows_with_lags(data, lags);
  add_note(data.notes, Note::Level::remark, "lags", with_commas(std::ssize(rows)), " of the ",
           with_commas(all.n()), " rows are predicted from ",
           lags == 1 ? "the row" : "the " + std::to_string(lags) + " rows", " before them");

  const Matrix values = all.covariates.size() > 0 ? adjusted_rows(all, all.all_rows()) : all.rows;
  Sample sample = subsample(all, rows);
  sample.covariates = Matrix();
  sample.rows = values(rows, Eigen::indexing::all);
  sample.lagged.resize(sample.n(), lags * p);
  for (int lag = 0; lag < lags; ++lag) {
    std::ranges::transform(rows, rows.begin(), [&](int row) { return data.previous[row]; });
    sample.lagged.middleCols(lag * p, p) = values(rows, Eigen::indexing::all);
  }

  note_clocks(sample, data);
  if (!sample.subjects.empty()) {
    note_short_series(sample, data.notes);
    remove_subjects_levels(sample.rows, sample.subjects);
    remove_subjects_levels(sample.lagged, sample.subjects);
    if (subject_count(std::exchange(sample.subjects, {})) < kFewestSubjectsAsUnits) {
      sample.groups.clear();
      sample.consecutive = true;
    }
  }
  for (Index j = 0; j < (lags + 1) * p; ++j) {
    if (!varies(j < p ? sample.rows.col(j) : sample.lagged.col(j - p))) {
      refuse_input("lags", quote(data.names[j % p]),
                   " does not vary in the rows that have lags; try ",
                   Mention{"ignore", data.names[j % p]});
    }
  }

  // The lags account for the series, and what was found of single rows no longer applies.
  if (const auto& found = all.irregularities) {
    sample.irregularities = std::make_shared<Irregularities>(Irregularities{
        .outliers = found->outliers, .closed = found->closed, .coded = found->coded});
  }
  return sample;
}

Sample with_lags_as_variables(const Sample& sample) {
  Sample wide = sample;
  const Index copies = 1 + sample.lagged.cols() / sample.p();
  wide.rows.conservativeResize(Eigen::NoChange, copies * sample.p());
  wide.rows.rightCols(sample.lagged.cols()) = std::exchange(wide.lagged, {});
  for (Index copy = 1; copy < copies; ++copy) {
    wide.ordinal.insert(wide.ordinal.end(), sample.ordinal.begin(), sample.ordinal.end());
  }
  wide.whole.reset();
  return wide;
}

std::optional<CleanData> between_subjects(CleanData& data) {
  const Sample& all = data.sample;
  const std::vector<std::vector<int>> subjects = rows_by_group(all.subjects);
  const Index count = std::ssize(subjects);
  const auto none = [&](const auto&... reason) {
    add_note(data.notes, Note::Level::remark, "no-between",
             "there is no network between subjects, ", "since ", reason...);
    return std::nullopt;
  };
  if (count < kFewestSubjectsAsUnits + data.subject_covariates.cols()) {
    return none("that needs at least ", kFewestSubjectsAsUnits + data.subject_covariates.cols(),
                " subjects. The tests apply to these ", count,
                " subjects, and do not generalise to others");
  }

  const Matrix values = all.covariates.size() > 0 ? adjusted_rows(all, all.all_rows()) : all.rows;
  CleanData means{.sample = {.rows = Matrix(count, all.p()),
                             .scale = all.scale,
                             .covariates = Matrix(count, data.subject_covariates.cols())},
                  .names = data.names,
                  .offered = data.offered,
                  .kept = data.kept};
  Eigen::ArrayXd noise = Eigen::ArrayXd::Zero(all.p());  // the mean variance of a subject's mean
  for (Index s = 0; s < count; ++s) {
    means.row_numbers.push_back(data.row_numbers[subjects[s].front()]);
    if (data.subject_covariates.size() > 0) {
      means.sample.covariates.row(s) = data.subject_covariates.row(subjects[s].front());
    }
    for (Index j = 0; j < all.p(); ++j) {
      const Vector own = values.col(j)(subjects[s]);
      const auto known = static_cast<double>((!own.array().isNaN()).count());
      const double mean = means.sample.rows(s, j) =
          own.array().isNaN().select(0, own).sum() / known;
      noise[j] += std::pow(share_of_wave(own.array() - mean, slowest_wave(own)), 2) /
                  std::max(known, 1.0) / static_cast<double>(count);
    }
  }

  constexpr double kNegligibleSpread = 1e-12;
  constexpr double kMostNoise = 0.25;
  const auto missing = means.sample.rows.array().isNaN();
  const Eigen::ArrayXXd centred =
      missing.select(0, means.sample.rows.array().rowwise() -
                            missing.select(0, means.sample.rows.array()).colwise().sum() /
                                (!missing).cast<double>().colwise().sum());
  const Eigen::ArrayXd spreads = centred.square().colwise().mean();
  for (Index j = 0; j < all.p(); ++j) {
    if (spreads[j] <= kNegligibleSpread * noise[j]) {
      return none("all subjects have the same mean of ", quote(data.names[j]));
    }
  }
  if (const double share = std::min((noise / spreads).mean(), 1.0); share > kMostNoise) {
    add_note(means.notes, Note::Level::warning, "noisy-means", "about ", std::lround(100 * share),
             "% of the variance of the subjects' means is due to fluctuation within subjects, so "
             "the network between subjects partly reflects the network within subjects");
  }
  return means;
}

}  // namespace eagl
