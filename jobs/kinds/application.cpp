#include "jobs/kinds/application.hpp"

#include <filesystem>

#include "core/fit/review.hpp"

namespace eagl::jobs {
namespace {

// "data/returns.csv.gz" gives "returns".
std::string stem_of(const std::string& path) {
  const std::filesystem::path file = std::filesystem::path(path).filename();
  return (file.extension() == ".gz" ? file.stem() : file).stem();
}

}  // namespace

StudyData ApplicationJob::read_table(const DataOptions& options, const std::string& label,
                                     const std::vector<std::string>& models) {
  if (options.transform == Transform::nonparanormal) {
    refuse_input("transform", Mention{"transform", "nonparanormal"},
                 " would be computed from all rows, and so leak information from the test rows "
                 "into the estimate; try ",
                 Mention{"correlation", "spearman"});
  }
  StudyData data = read_data_set(study_, options, label);
  path_ = data.source;
  name_ = as_name(study_.section.get("name", text_value(stem_of(path_))));
  selected({name_}, models, "model");
  if (data.clean.sample.p() < 2) {
    reject(data.file, "has only 1 numeric column that varies, but needs at least 2");
  }

  definitions_["name"] = name_;
  definitions_["data"] = data.hash;
  definitions_["data.variables"] = hash_of(data.clean.names);
  return data;
}

void ApplicationJob::plan_application(std::int64_t n, std::int64_t replications,
                                      std::int64_t most_fitted) {
  bind_methods(&data_);
  make_plan({{name_, n, data_.sample.p()}}, replications, most_fitted);
  review_study(data_, study_.options.data);

  const std::unique_ptr<SampleReplication> first = make_part(1);
  first->prepare(methods_at(plan().settings.front(), plan().methods), study_.options.selection);
  note_repair(first->sample(), study_.options.data, data_.notes);
  for (const StudyMethod& method : study_.methods) {
    // Its path would not see the cautions. Any other method fails there, and by itself.
    if (estimator_of(method.options).needs == Needs::edge_tests) {
      require_data(method.options, first->sample(), data_.notes);
    }
  }
  describe_data(data_, path_);
}

}  // namespace eagl::jobs
