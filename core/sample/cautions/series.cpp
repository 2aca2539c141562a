// Rows that are a time series: neighbours that correlate, trends, and seasons.
#include <algorithm>
#include <cmath>

#include "core/sample/cautions/resemblance.hpp"
#include "core/sample/cautions/seasons.hpp"
#include "core/sample/subjects.hpp"

namespace eagl::cautions {
namespace {

// In a shorter table, values that alternate or repeat are more likely a design than a series.
constexpr Index kFewestRowsForPatterns = 50;

// The harmonic mean, over the pairs, of the number of rows in their series.
double series_length(const CautionInput& input, const RowPairs& pairs) {
  if (input.subjects.empty() || pairs.empty()) {
    return static_cast<double>(input.fitted.rows());
  }
  std::vector<int> sizes(std::ranges::max(input.subjects) + 1);
  for (const int subject : input.subjects) {
    ++sizes[subject];
  }
  double inverses = 0;
  for (const auto& pair : pairs) {
    inverses += 1.0 / sizes[input.subjects[pair.first]];
  }
  return pairs.size() / inverses;
}

// In a table that is sorted by one of its variables, the neighbours agree in all that goes with
// that variable. This is what regression on it leaves of the others, or nothing if there is none.
std::optional<Matrix> without_sorting_column(const Table& table) {
  const Indices columns = first_indices(table.p());
  const auto key = std::ranges::find_if(columns, [&](Index j) {
    const auto x = table.values().col(j);
    return table.column(j).count == table.n() && table.column(j).varies() &&
           (std::is_sorted(x.begin(), x.end()) ||
            std::is_sorted(x.begin(), x.end(), std::greater{}));
  });
  if (key == columns.end()) {
    return {};
  }
  Matrix scores = table.standardised(first_indices(table.n()), columns);
  const Vector sorted = scores.col(*key);
  for (const Index j : columns) {
    const auto missing = table.values().col(j).array().isNaN();
    const double slope =
        sorted.dot(scores.col(j)) / missing.select(0, sorted.array().square()).sum();
    scores.col(j) = missing.select(NAN, (scores.col(j) - slope * sorted).array());
  }
  scores.col(*key).setZero();
  return scores;
}

class SeriesCheck {
 public:
  SeriesCheck(const CautionInput& input, const Table& given, const std::vector<bool>& copied)
      : input_(input),
        given_(given),
        copied_(copied),
        neighbours_(pair_rows(input.subjects, copied)),
        length_(series_length(input, neighbours_)),
        times_(times_of_rows(input)) {}

  Dependence run(const Table& fitted) {
    near_ = compare_neighbours(fitted);
    if (near_.correlation > 0) {
      const std::optional<Matrix> rest = without_sorting_column(fitted);
      if (rest && compare_neighbours(Table(*rest)).columns.empty()) {
        return {};
      }
    }
    found_.neighbour_correlation = near_.correlation;
    found_.wanders = wanders(fitted);
    if (fitted.n() >= kFewestRowsForPatterns) {
      distant_ = compare_distant_rows(input_, fitted, times_, copied_);
    }
    if (distant_.fixed_period > 0) {
      remove_seasons(fitted);
    } else if (distant_.seasonal) {
      set_period(distant_.lag);
    }

    found_.irregularities.serial = !near_.columns.empty() || distant_.lag > 0;
    found_.chose_blocks =
        found_.irregularities.serial && input_.fold_by.empty() && input_.groups.empty();
    found_.message = describe();
    return found_;
  }

 private:
  Resemblance compare_neighbours(const Table& table) const {
    const PairCorrelations correlations(table, neighbours_, length_, input_.stop);
    const Resemblance alike = correlations.beyond(kLeastResemblance);
    return alike.columns.empty() && table.n() >= kFewestRowsForPatterns
               ? correlations.beyond(-kLeastResemblance - correlation_from_regression(input_))
               : alike;
  }

  // Noise on top of a random walk lowers the correlation of neighbours, but rows that are a tenth
  // of the series apart still correlate by about 0.5.
  bool wanders(const Table& fitted) const {
    constexpr double kShortestWalk = 30;  // of a subject; in fewer rows any series looks like one
    constexpr double kLeastDistantCorrelation = 0.3;
    constexpr Index kShortestDistance = 5;
    const auto widespread = [&](const Resemblance& found) {
      return found.correlation > 0 && 4 * std::ssize(found.columns) >= fitted.p();
    };
    if (!widespread(near_) || (!input_.subjects.empty() && length_ < kShortestWalk)) {
      return false;
    }
    if (1 - near_.correlation < walk_limit(length_)) {
      return true;
    }
    const Index distance = fitted.n() / 10;
    if (!input_.subjects.empty() || distance < kShortestDistance) {
      return false;
    }
    RowPairs pairs;
    for (Index i = distance; i < fitted.n(); ++i) {
      pairs.emplace_back(i - distance, i);
    }
    return widespread(
        PairCorrelations(fitted, pairs, length_, input_.stop).beyond(kLeastDistantCorrelation));
  }

  void set_period(int period) {
    found_.irregularities.period = period;
    for (const int time : times_) {
      found_.irregularities.seasons.push_back(time % period);
    }
  }

  // Fixed seasons make rows correlate at many lags, so the rows are compared again without them.
  void remove_seasons(const Table& fitted) {
    fixed_seasons_ = true;
    set_period(distant_.fixed_period);
    Matrix values = fitted.values();
    centre_within_subjects(values, found_.irregularities.seasons);
    const Table rest(values);
    CautionInput adjusted = input_;
    adjusted.regressed += distant_.fixed_period - 1;
    near_ = SeriesCheck(adjusted, given_, copied_).compare_neighbours(rest);
    distant_ = compare_distant_rows(adjusted, rest, times_, copied_);
  }

  Finding describe() const {
    // Whole subjects stay together everywhere, which leaves nothing to do about their series.
    const bool trends = found_.wanders && !near_.columns.empty() && !uses_changes(input_);
    const bool serial =
        trends || (found_.irregularities.serial && input_.subjects.empty() && !input_.has_lags);
    if (!serial) {
      return fixed_seasons_ ? Finding(describe_seasons()) : Finding();
    }
    Message message = compose(describe_lag(), trends ? describe_trends() : describe_folds());
    if (input_.allows_lags && !input_.has_lags && !trends) {
      message += compose(" For a network of how each row predicts the next, add ",
                         Mention{"lags", "1"}, ".");
    }
    if (fixed_seasons_) {
      message += compose(" ", describe_seasons());
    }
    return message;
  }

  Message describe_lag() const {
    const bool near = !near_.columns.empty();
    const double correlation = near ? near_.correlation : distant_.correlation;
    const char* start = correlation > 0 ? "Each row resembles the one "
                                        : "Each row is negatively correlated with the one ";
    return near ? compose(start, "before", describe_resemblance(input_, near_))
                : compose(start, distant_.lag, " rows before (mean correlation ",
                          std::round(100 * correlation) / 100, ")");
  }

  Message describe_trends() const {
    const bool positive = std::ranges::all_of(first_indices(given_.p()),
                                              [&](Index j) { return given_.column(j).least > 0; });
    // Changes are of the values as they were given, and another transform would be lost.
    const bool logged = input_.transform == "log";
    return compose(
        found_.chose_blocks ? describe_blocks() : Message(),
        ". If these are trending series such as prices, they correlate by chance: fit their "
        "changes with ",
        positive ? compose(Mention{"transform", "log-return"}, logged ? "" : " or ") : Message(),
        positive && logged ? Message() : compose(Mention{"transform", "difference"}),
        ". If the table is sorted by a group or a batch instead, name that column in ",
        Mention{"adjust"}, ".");
  }

  static Message describe_blocks() {
    return compose(", so cross-validation keeps consecutive rows together, as with ",
                   Mention{"fold_by", "blocks"});
  }

  Message describe_folds() const {
    const Message caveat =
        compose("effective sample size is smaller than the number of rows",
                input_.in_fit ? ", so rely on the edges that are significant." : ".");
    const Message subjects =
        near_.correlation > 0 && input_.groups.empty()
            ? compose(" If the rows are repeated measures, name the column of subjects in ",
                      Mention{input_.in_fit ? "subject" : "fold_by"}, ".")
            : Message();
    if (found_.chose_blocks) {
      return compose(describe_blocks(), ". The ", caveat, subjects);
    }
    if (input_.fold_by == "blocks" || folds_keep_together(input_, neighbours_)) {
      return compose(". Cross-validation keeps neighbouring rows together, but the ", caveat);
    }
    return compose(
        ". Unless the table is merely sorted, this dependence can produce false edges: use ",
        Mention{"fold_by", "blocks"}, " for a time series.", subjects);
  }

  Message describe_seasons() const {
    const int period = found_.irregularities.period;
    return compose("The means follow a pattern that repeats every ", period,
                   input_.subjects.empty() ? " rows" : " rows of a subject",
                   ", as with seasons or weekdays, and variables that share this pattern get false "
                   "edges. Add a column for the season, which cycles from 1 to ",
                   period, ", and name it in both ", Mention{"adjust"}, " and ", Mention{"factor"},
                   ".");
  }

  const CautionInput& input_;
  const Table& given_;
  const std::vector<bool>& copied_;
  const RowPairs neighbours_;
  const double length_;
  const std::vector<int> times_;

  Resemblance near_;
  DistantRows distant_;
  bool fixed_seasons_ = false;
  Dependence found_;
};

}  // namespace

Dependence check_series(const CautionInput& input, const Table& given, const Table& fitted,
                        const std::vector<bool>& copied) {
  return SeriesCheck(input, given, copied).run(fitted);
}

}  // namespace eagl::cautions
