#pragma once

#include <memory>
#include <string>
#include <vector>

#include "jobs/study/study.hpp"

namespace eagl::jobs {

class StudyJob;

// `models` is the filter --models.
using MakeJob = std::unique_ptr<StudyJob>(Study study, const std::vector<std::string>& models);

struct Kind {
  std::string name;
  std::vector<std::string> keys;  // beside `kind`, `method` and the options that it takes
  MakeJob* make_job = nullptr;
  Scale default_scale = Scale::standardize;
  bool needs_units = false;  // its metrics need estimates in the units of the data
};

// Throws std::invalid_argument, suggesting the nearest.
const Kind& kind_named(const std::string& name);

MakeJob simulation_job;
MakeJob classification_job;
MakeJob portfolio_job;
MakeJob fit_job;

}  // namespace eagl::jobs
