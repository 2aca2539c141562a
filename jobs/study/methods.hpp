#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/estimators/method.hpp"
#include "jobs/functions/function.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// One [[method]], or one value of its sweep.
struct StudyMethod {
  std::string name;
  Method options;
  std::optional<Value> weights_file;  // it is read once the variables are known
  std::optional<Function> function;   // the user's; each batch binds it to `options.supplied`
  Section section;
};

// Expands sweeps. `top_keys` are the study's own, to recognise one that was written too far down.
// Without `interpreters`, users' functions are refused.
std::vector<StudyMethod> read_methods(const Section& study,
                                      const std::vector<std::string>& top_keys,
                                      const std::shared_ptr<Interpreters>& interpreters);

}  // namespace eagl::jobs
