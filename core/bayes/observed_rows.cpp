#include "core/bayes/observed_rows.hpp"

#include <algorithm>
#include <map>

#include "core/notes/message.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/nonparanormal.hpp"
#include "core/sample/subjects.hpp"

namespace eagl::bayes {
namespace {

// With fewer degrees of freedom, the posterior of a variance has tails too long to average over.
constexpr int kFewestDegrees = 5;

// Gives each answer the median of its level.
void describe_item(const Eigen::Ref<const Vector>& answers, ObservedVariable& variable,
                   Eigen::Ref<Vector> start) {
  std::map<double, std::vector<int>> rows_at;
  for (int row = 0; row < answers.size(); ++row) {
    if (!std::isnan(answers[row])) {
      rows_at[answers[row]].push_back(row);
    }
  }
  const auto total = static_cast<double>(answers.size() - std::ssize(variable.gaps));
  double below = 0;
  for (auto& [answer, rows] : rows_at) {
    const auto count = static_cast<double>(rows.size());
    variable.thresholds.push_back(below == 0 ? -HUGE_VAL : normal_quantile(below / total));
    start(rows).setConstant(normal_quantile((below + count / 2) / total));
    variable.levels.push_back(std::move(rows));
    below += count;
  }
  variable.thresholds.push_back(HUGE_VAL);
}

}  // namespace

ObservedRows::ObservedRows(const Sample& sample, const std::vector<std::string>& names)
    : groups(sample.subjects),
      regressors(design_basis(sample, sample.all_rows())),
      variables(sample.p()),
      start(sample.covariates.size() > 0 ? without_covariates(sample, sample.all_rows())
                                         : sample.rows),
      deviations(Vector::Ones(sample.p())),
      units(Vector::Constant(sample.p(), NAN)) {
  groups.resize(sample.n());
  group_count = std::ranges::max(groups) + 1;
  degrees = static_cast<double>(sample.n() - subject_count(groups) - regressors.cols());
  centre_within_subjects(start, sample.classes.empty() ? groups : sample.classes);

  for (int j = 0; j < sample.p(); ++j) {
    ObservedVariable& variable = variables[j];
    std::vector<int> seen;  // the group of each value
    for (int row = 0; row < sample.n(); ++row) {
      if (std::isnan(sample.rows(row, j))) {
        variable.gaps.push_back(row);
        start(row, j) = 0;
      } else {
        seen.push_back(groups[row]);
      }
    }
    const Index means = subject_count(seen) + regressors.cols();
    if (std::ssize(seen) - means < kFewestDegrees) {
      refuse_input("", names.empty() ? compose("variable ", j + 1) : compose(quote(names[j])),
                   " has ", counted(std::ssize(seen), "value"), ", and the sampler needs at least ",
                   std::max<Index>(means, 1) + kFewestDegrees, "; give more rows, ",
                   variable.gaps.empty() ? Message()
                                         : compose("leave it out with ", Mention{"ignore"}, ", "),
                   "or use ", Mention{"method", "eagl"});
    }

    const double length = start.col(j).stableNorm();
    if (length == 0) {
      variable = {.constant = true};
      continue;
    }
    deviations[j] = length / std::sqrt(static_cast<double>(std::ssize(seen) - means));
    start.col(j) /= deviations[j];
    if (sample.correlation == Correlation::polychoric && sample.ordinal[j]) {
      describe_item(sample.rows.col(j), variable, start.col(j));
    } else if (sample.scale == Scale::none) {
      units[j] = deviations[j];
    }
  }
}

bool ObservedRows::has_items() const {
  return std::ranges::any_of(variables, &ObservedVariable::is_item);
}

}  // namespace eagl::bayes
