#pragma once

#include "jobs/kinds/study_job.hpp"
#include "jobs/study/data_set.hpp"

namespace eagl::jobs {

// A study whose replications are parts of one table.
class ApplicationJob : public StudyJob {
 protected:
  using StudyJob::StudyJob;

  // Reads the keys `data` and `name`. `models` is the filter --models.
  StudyData read_table(const DataOptions& options, const std::string& label,
                       const std::vector<std::string>& models);

  // Ends a kind's constructor, once data_ is set: plans replications of n rows each, and looks over
  // the table and the first replication.
  void plan_application(std::int64_t n, std::int64_t replications, std::int64_t most_fitted);

  virtual std::unique_ptr<SampleReplication> make_part(std::int64_t replication) const = 0;

  CleanData data_;

 private:
  std::unique_ptr<Replication> make_replication(std::size_t /*setting*/,
                                                std::int64_t replication) const final {
    return make_part(replication);
  }

  std::string name_;
  std::string path_;
};

}  // namespace eagl::jobs
