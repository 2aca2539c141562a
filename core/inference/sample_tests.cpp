#include "core/inference/sample_tests.hpp"

#include <algorithm>
#include <cmath>

#include "core/inference/biases.hpp"
#include "core/inference/jackknife.hpp"
#include "core/inference/log_ratio_tests.hpp"
#include "core/notes/wording.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl {
namespace {

// Why the sample's correlations are not Pearson's of complete rows, which the Gaussian tests need.
std::optional<Message> why_not_pearson(const Sample& sample) {
  if (sample.correlation != Correlation::pearson) {
    return compose("the correlations are not Pearson's");
  }
  if (sample.rows.hasNaN()) {
    return compose("some values are missing");
  }
  if (sample.log_ratios) {
    return compose("the variables are log-ratios");
  }
  if (!sample.subjects.empty()) {
    return compose("the rows are repeated measures");
  }
  return std::nullopt;
}

// Why the Gaussian tests could be made, but would find too many edges.
std::optional<Message> why_not_gaussian(const Sample& sample) {
  const Irregularities& found = irregularities_of(sample);
  if (sample.consecutive || found.serial || found.period > 0) {
    return compose("the rows are a time series");
  }
  if (!sample.groups.empty() || !found.clusters.empty()) {
    return compose("the rows are clustered");
  }
  if (found.outliers || !found.coded.empty()) {
    return compose("some values are outliers");
  }
  return std::nullopt;
}

// The column whose values tell the clusters, or "" if they are copies of rows.
std::string cluster_column(const Sample& sample) {
  return sample.groups.empty() ? irregularities_of(sample).clustered_by : sample.grouped_by;
}

// Such as "12 values of 'id'".
Message units_text(const Sample& sample, const RowGroups& groups) {
  const std::string column = cluster_column(sample);
  return groups.unit != RowGroups::Unit::cluster ? compose(counted(groups.units, "row"))
         : column.empty() ? compose(counted(groups.units, "set"), " of copied rows")
                          : compose(counted(groups.units, "value"), " of ", quote(column));
}

Message remedy_for_drift() {
  return compose("To test the changes from row to row instead, use ",
                 Mention{"transform", "difference"}, ", or for prices ",
                 Mention{"transform", "log-return"});
}

std::optional<Message> why_no_jackknife(const Sample& sample, const RowGroups& groups) {
  if (sample.n() < kFewestRowsToTest) {
    return compose("the jackknife needs at least ", kFewestRowsToTest, " rows, and there are ",
                   sample.n());
  }
  if (groups.count == 0) {
    const std::string column = cluster_column(sample);
    return compose(
        "the jackknife needs at least ", kFewestRowGroups,
        " independent groups of rows, and there are only ", units_text(sample, groups),
        column.empty()
            ? Message()
            : compose(". To treat these groups as fixed effects, so that the tests apply to them "
                      "but do not generalise to other groups, use ",
                      Mention{"adjust", column}, " with ", Mention{"factor", column},
                      " in place of ", Mention{sample.subjects.empty() ? "fold_by" : "subject"}));
  }

  // Where most variables drift, the others probably do so too, and only chance hides it.
  if (2 * std::ranges::count(groups.drifts, true) > std::max<Index>(sample.p(), 2)) {
    return compose(
        "the rows are a time series whose autocorrelation is so strong that it cannot be split "
        "into enough independent blocks. ",
        remedy_for_drift());
  }
  return std::nullopt;
}

Message describe_groups(const Sample& sample, const RowGroups& groups) {
  if (groups.unit == RowGroups::Unit::block) {
    return compose(groups.count, " blocks of about ", sample.n() / groups.count,
                   " consecutive rows");
  }
  if (groups.unit == RowGroups::Unit::row) {
    return compose(groups.count, " random subsets of the rows");
  }
  return groups.count == groups.units
             ? units_text(sample, groups)
             : compose(groups.count, " groups of the ", units_text(sample, groups));
}

// Takes the test from each pair that `applies` to, and says so after the other `notes`.
template <class Applies>
void withhold_pairs(std::vector<PairTest>& pairs, const Applies& applies, const Message& reason,
                    Notes& notes) {
  std::int64_t count = 0;
  for (PairTest& pair : pairs) {
    if (applies(pair)) {
      pair = untested_pair(pair.row, pair.column);
      ++count;
    }
  }
  if (count > 0 && notes.back().code == "untested-pairs") {
    notes.back().message += compose(". There is also no test for ", counted(count, "pair"), reason);
  } else if (count > 0) {
    add_note(notes, Note::Level::remark, "untested-pairs", "there is no test for ",
             counted(count, "pair"), reason);
  }
}

EdgeTests jackknife_tests(const Sample& given, const std::atomic<bool>* stop, Notes& notes) {
  const Sample sample = without_biases(given, stop, notes);
  const Irregularities& found = irregularities_of(sample);
  const RowGroups groups = group_rows(sample);
  EdgeTests tests{.test = TestChoice::jackknife, .pairs = test_by_jackknife(sample, groups, stop)};

  std::optional<Message> reason = why_not_pearson(given);
  reason = reason ? reason : why_not_gaussian(sample);
  add_note(notes, Note::Level::remark, "jackknife",
           reason ? compose("since ", *reason, ", ") : Message(),
           "the edges are tested by a jackknife, which leaves out each of ",
           describe_groups(sample, groups), " in turn",
           found.period > 0 ? compose(", after removing the seasonal pattern that repeats every ",
                                      found.period, " rows")
                            : Message());

  const auto coded = [&](const PairTest& pair) {
    return std::ranges::any_of(found.coded,
                               [&](int j) { return j == pair.row || j == pair.column; });
  };
  const auto drifting = [&](const PairTest& pair) {
    return !groups.drifts.empty() && groups.drifts[pair.row] && groups.drifts[pair.column] &&
           !coded(pair);
  };
  const auto failed = [&](const PairTest& pair) {
    return std::isnan(pair.p) && !coded(pair) && !drifting(pair);
  };
  withhold_pairs(
      tests.pairs, coded,
      compose(" with a variable that seems to hold a code for missing values; declare it with ",
              Mention{"na"}),
      notes);
  withhold_pairs(
      tests.pairs, drifting,
      compose(" in which both variables drift so slowly that they could be correlated by chance. ",
              remedy_for_drift()),
      notes);
  withhold_pairs(
      tests.pairs, failed,
      compose(". A pair has none if its variables and their best predictors are observed together "
              "in fewer than ",
              kFewestRowsToTest,
              " rows, if one has a very rare category, or if they are nearly collinear. "
              "Leave such variables out with ",
              Mention{"ignore"}),
      notes);
  fill_q_values(tests.pairs);
  if (sample.log_ratios) {
    note_dense_log_ratios(tests.pairs, notes);
  }
  return tests;
}

}  // namespace

std::string describe_test(const std::string& stored) {
  return stored == "exact" ? "exact t tests, controlling for all other variables"
         : stored == "approximate"
             ? "approximate t tests, controlling for each pair's best predictors"
         : stored == "jackknife" ? "t tests with standard errors from a jackknife"
                                 : stored;
}

double fdr_level(const Method& method) {
  return method.fdr.value_or(0.05);
}

bool uses_jackknife(const Sample& sample) {
  return sample.test == TestChoice::automatic ? why_not_pearson(sample) || why_not_gaussian(sample)
                                              : sample.test == TestChoice::jackknife;
}

void check_test_choice(const Sample& sample) {
  if (sample.test == TestChoice::jackknife && sample.rows.size() == 0) {
    refuse_input("test", Mention{"test", "jackknife"},
                 " needs the rows of data, and cannot be used with a covariance matrix; give the "
                 "rows, or leave the option out");
  }
  if (const auto reason = uses_jackknife(sample) ? std::nullopt : why_not_pearson(sample)) {
    refuse_input("test", "the chosen ", Mention{"test"},
                 " is for the Pearson correlations of complete, independent rows, but ", *reason,
                 "; use ", Mention{"test", "auto"});
  }
}

std::optional<Message> why_untestable(const Sample& sample, const Notes& notes) {
  if (irregularities_of(sample).closed) {
    return compose(
        "the data are compositional (each row has the same total), which makes every pair of "
        "variables dependent. Use ",
        Mention{"transform", "clr"});
  }
  if (sample.log_ratios && sample.p() < kFewestPartsToTest) {
    return compose("the log-ratios of fewer than ", kFewestPartsToTest,
                   " parts do not identify the network; include more parts of the composition");
  }

  // Counts and ordinal items only depart from the Gaussian in ways that the tests allow for, and
  // collinear variables lose only their own tests.
  for (const Note& note : notes) {
    if (!sample.irregularities && note.level == Note::Level::caution && note.code != "counts" &&
        note.code != "ordinal" && note.code != "collinear") {
      return compose("the data do not meet the tests' assumptions; see the caution [", note.code,
                     "]");
    }
  }
  if (!uses_jackknife(sample)) {
    return std::nullopt;
  }
  return why_no_jackknife(sample, group_rows(with_seasons_as_covariates(sample)));
}

EdgeTests test_sample(const Sample& sample, const std::atomic<bool>* stop, Notes& notes) {
  if (uses_jackknife(sample)) {
    return jackknife_tests(sample, stop, notes);
  }
  if (const auto reason = why_not_gaussian(sample)) {
    add_note(notes, Note::Level::warning, "unsuited-test", *reason, ", so the chosen ",
             Mention{"test"}, " may find many false edges; ", Mention{"test", "auto"},
             " chooses a test that suits such data");
  }

  const Fold whole = make_fold(sample, 0, stop);
  Matrix correlations;
  compute_covariance(whole, correlations);
  correlations = correlations_of(correlations);
  return test_edges(
      correlations, sample.n(), covariate_rank(sample) + sample.class_count() - 1, stop,
      whole.training.size() > 0 ? measure_shape(whole.training, correlations) : SampleShape(),
      sample.test);
}

}  // namespace eagl
