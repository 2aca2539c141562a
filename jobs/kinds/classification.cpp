#include "core/applications/classification.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <limits>
#include <set>

#include "core/notes/suggestion.hpp"
#include "core/sample/random.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/data_set.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

// A class needs two training rows for a within-class variance, and one row to test.
constexpr std::int64_t kLeastTraining = 2;
constexpr std::int64_t kLeastInClass = kLeastTraining + 1;

struct ClassificationTrial final : Trial {
  void score(const Selection& selection, Tables& tables) const override {
    Table& results = tables["results"];
    if (selection.precision.entries.empty()) {
      for (const char* metric : {"error", "umcc", "ba"}) {
        append(results, metric, std::numeric_limits<double>::quiet_NaN());
      }
      return;
    }
    const Discriminant rule = linear_discriminant(sample.rows, sample.classes, selection.precision);
    const Confusion counts = classify(rule, test_rows, test_classes);
    append(results, "error", error_rate(counts));
    append(results, "umcc", umcc(counts));
    append(results, "ba", balanced_accuracy(counts));
  }

  Matrix test_rows;
  std::vector<int> test_classes;
};

class ClassificationJob final : public StudyJob {
 public:
  ClassificationJob(Study study, const std::vector<std::string>& filter)
      : StudyJob(std::move(study)) {
    Section& section = study_.section;
    const std::int64_t replications =
        as_integer(section.get("replications", integer_value(100)), 1, kMostReplications);
    const Value label = section.require("label", "\"diagnosis\"");
    DataSet data = read_data_set(section, as_name(label), filter, definitions_);
    drop_incomplete_rows(data);
    read_classes(data, label);

    rows_ = std::move(data.rows);
    variables_ = std::move(data.variables);
    notes_ = std::move(data.notes);
    const std::int64_t train = read_split();
    read_screen();
    make_plan({{data.name, train, rows_.cols()}}, replications, screen_);
  }

 private:
  static void drop_incomplete_rows(DataSet& data) {
    std::vector<Index> kept;
    std::vector<std::string> classes;
    for (Index row = 0; row < data.rows.rows(); ++row) {
      if (!data.rows.row(row).hasNaN() && !data.classes[row].empty()) {
        kept.push_back(row);
        classes.push_back(data.classes[row]);
      }
    }

    const Index dropped = data.rows.rows() - std::ssize(kept);
    if (dropped == 0) {
      return;
    }
    const std::string share = fmt::format("{} of {} rows", dropped, data.rows.rows());
    if (dropped > std::ssize(kept)) {
      reject(data.file, share +
                            " have missing values, which is more than half; fill them in, or "
                            "list the columns with gaps under ignore");
    }
    data.notes.push_back("left out " + share + ", which have missing values");
    data.rows = data.rows(kept, Eigen::indexing::all).eval();
    data.classes = std::move(classes);
  }

  void read_classes(const DataSet& data, const Value& label) {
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

    for (const std::string& name : data.classes) {
      classes_.push_back(name == positive_name ? 1 : 0);
    }
    definitions_["data.classes"] = hash_of(data.classes);
    definitions_["positive"] = positive_name;
  }

  // Each class gets its share of the training rows.
  std::int64_t read_split() {
    const std::int64_t rows = rows_.rows();
    const Value value = study_.section.get("train", integer_value((3 * rows + 2) / 5));
    const std::int64_t train = as_integer(value, 2 * kLeastTraining, rows - 2);
    definitions_["train"] = std::to_string(train);

    const int first = classes_.front();
    const std::int64_t count = std::ranges::count(classes_, first);
    const std::int64_t least = std::max(kLeastTraining, train - (rows - count - 1));
    const std::int64_t most = std::min(count - 1, train - kLeastTraining);
    training_counts_[first] = std::clamp((train * count + rows / 2) / rows, least, most);
    training_counts_[1 - first] = train - training_counts_[first];
    return train;
  }

  void read_screen() {
    const Value screen = study_.section.get("screen", integer_value(100));
    screen_ = std::min<std::int64_t>(as_integer(screen, 2, kMostVariables), rows_.cols());
    definitions_["screen"] = std::to_string(screen_);

    for (const StudyMethod& method : study_.methods) {
      if (method.options.target.size() > 1 && screen_ < rows_.cols()) {
        reject(*method.section.table().find("target"),
               "each split screens other variables, so give one value for all");
      }
    }
  }

  std::unique_ptr<Trial> make_trial(std::size_t /*setting*/,
                                    std::int64_t replication) const override {
    auto trial = std::make_unique<ClassificationTrial>();
    std::vector<int> training;
    std::vector<int> test;
    std::array<std::int64_t, 2> wanted = training_counts_;
    RandomStream stream(study_.seed, study_.kind, {rows_.rows(), replication}, "split");
    for (const int row : stream.permutation(static_cast<int>(rows_.rows()))) {
      const bool trains = wanted[classes_[row]]-- > 0;
      (trains ? training : test).push_back(row);
      (trains ? trial->sample.classes : trial->test_classes).push_back(classes_[row]);
    }

    trial->variables = screen_by_t_test(rows_(training, Eigen::indexing::all),
                                        trial->sample.classes, static_cast<int>(screen_));
    std::ranges::sort(trial->variables);
    trial->sample.rows = rows_(training, trial->variables);
    trial->test_rows = rows_(test, trial->variables);
    return trial;
  }

  Matrix rows_;
  std::vector<int> classes_;
  std::array<std::int64_t, 2> training_counts_{};
  std::int64_t screen_ = 0;
};

}  // namespace

std::unique_ptr<StudyJob> classification_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<ClassificationJob>(std::move(study), models);
}

}  // namespace eagl::jobs
