#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/estimators/method.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// One [[method]], or one value of its sweep.
struct StudyMethod {
  std::string name;
  Method options;
  std::optional<Value> weights_file;  // it is read once the variables are known
  Section section;
};

// Expands sweeps. `top_keys` are the study's own, to recognise one that was written too far down.
std::vector<StudyMethod> read_methods(const Section& study,
                                      const std::vector<std::string>& top_keys);

}  // namespace eagl::jobs
