#include "core/fit/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/fit/network_tests.hpp"
#include "core/inference/differences.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/linalg/parallel.hpp"
#include "records/table.hpp"

namespace eagl {
namespace {

// The time grows with this number, and so does the memory for those that may be significant.
constexpr std::int64_t kMostComparedUnasked = 100'000'000;

Tables tables_of_comparisons(const Comparisons& found, Selector selector, double fdr) {
  Tables tables;
  const std::vector<Difference>& listed = found.differences;
  tables["differences/index"] = {{"selector", Strings{std::string(to_string(selector))}},
                                 {"fdr", Doubles{fdr}},
                                 {"paired", Integers{found.paired ? 1 : 0}},
                                 {"tested", Integers{found.tested}},
                                 {"count", Integers{std::ssize(listed)}}};
  Table& entries = tables["differences/entries"];
  for (const auto& [name, place] : {std::pair("first", &Difference::first),
                                    {"second", &Difference::second},
                                    {"i", &Difference::row},
                                    {"j", &Difference::column}}) {
    add_column(entries, name, listed,
               [field = place](const Difference& one) { return one.*field + 1; });
  }
  for (const auto& [name, value] : {std::pair("difference", &Difference::difference),
                                    {"lower", &Difference::lower},
                                    {"upper", &Difference::upper},
                                    {"p", &Difference::p},
                                    {"q", &Difference::q}}) {
    add_column(entries, name, listed, value);
  }

  // The key of every table but those of entries has a column p.
  Table& overall = tables["comparison/entries"];
  for (const OverallComparison& pair : found.overall) {
    for (const bool structure : {true, false}) {
      append(overall, "first", pair.first + 1);
      append(overall, "second", pair.second + 1);
      append(overall, "statistic", structure ? "structure" : "strength");
      append(overall, "value", structure ? pair.structure : pair.strength);
      append(overall, "p", structure ? pair.structure_p : pair.strength_p);
    }
  }
  tables["comparison/index"] = {tables["differences/index"].front(),
                                {"count", Integers{row_count(overall)}}};
  return tables;
}

bool has_coarse_values(const Notes& notes) {
  return std::ranges::any_of(notes, [](const Note& note) {
    return note.code == "ordinal" || note.code == "counts" || note.code == "rare-categories";
  });
}

// The Gaussian tests of items and counts hold where there is no edge, but a true edge's estimate
// varies more than they say. So a comparison takes the jackknife's error where that is larger.
void allow_for_coarse_values(Sample sample, EdgeTests& tests, const std::atomic<bool>* stop) {
  if (tests.pairs.empty() || tests.test == TestChoice::jackknife ||
      sample.test != TestChoice::automatic) {
    return;
  }
  sample.test = TestChoice::jackknife;
  if (why_untestable(sample)) {
    return;
  }
  Notes unused;
  const EdgeTests robust = test_sample(sample, stop, unused);
  for (std::size_t at = 0; at < tests.pairs.size(); ++at) {
    tests.pairs[at].error = std::fmax(tests.pairs[at].error, robust.pairs[at].error);
  }
}

}  // namespace

void compare_strata(const PreparedFit& fit, std::vector<EdgeTests> tests, Selection& selection,
                    const std::atomic<bool>* stop) {
  const auto note = [&](Note::Level level, const auto&... parts) {
    add_note(selection.notes, level, "uncompared", "the groups are not compared", parts...);
  };
  const Method& method = fit.options.method;
  const Index p = fit.data.sample.p();
  const std::int64_t count = place_of_pair(0, std::ssize(tests)) * place_of_pair(0, p);
  if (const auto reason = why_not_asked(fit.options, p)) {
    return note(Note::Level::remark, ": ", *reason);
  }
  if (count > kMostComparedUnasked && !method.fdr) {
    return note(Note::Level::remark, ", since that takes ", with_commas(count),
                " tests; to run them anyway, give ", Mention{"fdr", "0.05"});
  }

  for_each_index(tests.size(), true, [&](std::size_t k) {
    // A sampler gives its edges no tests, but its groups are compared like any others.
    if (Notes unused; is_sampled(method) && !why_untestable(fit.strata[k])) {
      tests[k] = test_sample(fit.strata[k], stop, unused);
    }
    if (has_coarse_values(fit.data.strata[k].notes)) {
      allow_for_coarse_values(fit.strata[k], tests[k], stop);
    }
  });
  const Comparisons found = compare_networks(fit.strata, tests, fdr_level(method), stop);
  if (found.tested == 0) {
    return note(Note::Level::warning,
                found.paired ? ", since that needs edge tests in at least two groups, and at least "
                               "8 subjects in each"
                             : ", since that needs edge tests in at least two groups",
                ". Differences between the estimated networks may be due to chance alone");
  }
  selection.comparisons = tables_of_comparisons(found, selection.selector, fdr_level(method));
  if (found.tested < count) {
    add_note(
        selection.notes, Note::Level::remark, "uncompared-pairs", "there is no test for ",
        with_commas(count - found.tested), " of the ", with_commas(count),
        " differences, since the pair of variables could not be tested in one of the two groups");
  }
  if (count > kMostListedDifferences) {
    add_note(selection.notes, Note::Level::remark, "listed-differences", "with over ",
             with_commas(kMostListedDifferences),
             " differences, only the significant ones are listed");
  }
}

}  // namespace eagl
