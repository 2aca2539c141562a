#include "core/applications/classification.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <set>

#include "core/linalg/random.hpp"
#include "core/notes/suggestion.hpp"
#include "core/sample/covariates.hpp"
#include "jobs/kinds/application.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

struct ClassificationReplication final : SampleReplication {
  using SampleReplication::SampleReplication;

  void score(const Selection& selection, Tables& tables) const override {
    Table& results = tables["results"];
    if (selection.precision.entries.empty()) {
      for (const char* metric : {"error", "umcc", "ba"}) {
        append(results, metric, std::numeric_limits<double>::quiet_NaN());
      }
      return;
    }
    const Discriminant rule =
        linear_discriminant(training_rows, sample().classes, selection.precision);
    const Confusion counts = classify(rule, test_rows, test_classes);
    append(results, "error", error_rate(counts));
    append(results, "umcc", umcc(counts));
    append(results, "ba", balanced_accuracy(counts));
  }

  // Both without the part that the training rows ascribe to covariates.
  Matrix training_rows;
  Matrix test_rows;
  std::vector<int> test_classes;
};

class ClassificationJob final : public ApplicationJob {
 public:
  ClassificationJob(Study study, const std::vector<std::string>& filter)
      : ApplicationJob(std::move(study)) {
    Section& section = study_.section;
    const std::int64_t replications =
        as_integer(section.get("replications", integer_value(100)), 1, kMostReplications);
    const Value label = section.require("label", "\"diagnosis\"");
    StudyData data = read_table(study_.options.data, as_name(label), filter);
    data_ = std::move(data.clean);
    read_classes(data, label);

    const std::int64_t rows = data_.sample.n();
    train_ = as_integer(section.get("train", integer_value((3 * rows + 2) / 5)), 2 * kLeastTraining,
                        rows - 2);
    screen_ = std::min<std::int64_t>(
        as_integer(section.get("screen", integer_value(100)), 2, kMostVariables), data_.sample.p());
    definitions_["train"] = std::to_string(train_);
    definitions_["screen"] = std::to_string(screen_);
    plan_application(train_, replications, screen_);
  }

 private:
  void read_classes(const StudyData& data, const Value& label) {
    const std::set<std::string> distinct(data.classes.begin(), data.classes.end());
    const std::vector<std::string> names(distinct.begin(), distinct.end());
    if (names.size() != 2) {
      const std::span shown(names.data(), std::min<std::size_t>(names.size(), 5));
      reject(label, fmt::format("the column must hold exactly 2 classes, and has {}: {}",
                                names.size(), fmt::join(shown, ", ")));
    }

    const Value positive = study_.section.get("positive", text_value(names.back()));
    const std::string positive_name = as_text(positive);
    if (!distinct.contains(positive_name)) {
      throw std::invalid_argument(
          fmt::format("{}: {}", positive.origin, unknown_name("class", positive_name, names)));
    }
    for (const std::string& name : names) {
      const auto count = std::ranges::count(data.classes, name);
      if (count < kLeastInClass) {
        reject(label, fmt::format("class \"{}\" has {} rows, and needs at least {}", name, count,
                                  kLeastInClass));
      }
    }

    std::ranges::transform(data.classes, data_.sample.classes.begin(),
                           [&](const std::string& name) { return name == positive_name ? 1 : 0; });
    definitions_["data.classes"] = hash_of(data.classes);
    definitions_["positive"] = positive_name;
  }

  std::unique_ptr<SampleReplication> make_part(std::int64_t replication) const override {
    const Sample& all = data_.sample;
    const auto [training, test] = stratified_split(
        all, train_, RandomStream(seed(), study_.kind, {all.n(), replication}, "split"));
    const Matrix adjusted =
        all.covariates.size() > 0 ? without_covariates(all, training) : Matrix();
    const Matrix& rows = adjusted.size() > 0 ? adjusted : all.rows;
    const auto classes_of = [&](const std::vector<int>& places) {
      std::vector<int> classes(places.size());
      std::ranges::transform(places, classes.begin(), [&](int row) { return all.classes[row]; });
      return classes;
    };

    std::vector<int> variables = screen_by_t_test(rows(training, Eigen::indexing::all),
                                                  classes_of(training), static_cast<int>(screen_));
    std::ranges::sort(variables);
    auto part = std::make_unique<ClassificationReplication>(subsample(all, training, variables),
                                                            fold_stream(0, replication));
    part->training_rows = rows(training, variables);
    part->test_rows = rows(test, variables);
    part->test_classes = classes_of(test);
    part->variables = std::move(variables);
    return part;
  }

  std::int64_t train_ = 0;
  std::int64_t screen_ = 0;
};

}  // namespace

std::unique_ptr<StudyJob> classification_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<ClassificationJob>(std::move(study), models);
}

}  // namespace eagl::jobs
