#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/estimators/method.hpp"
#include "jobs/functions/roles.hpp"
#include "jobs/study/method_plan.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

struct Study;

// One [[method]], or one value of its sweep.
struct StudyMethod {
  std::string name;
  Method options;
  MethodPlan plan;
  std::optional<Value> weights_file;  // it is read once the variables are known
  std::optional<Function> function;   // the user's; each batch binds it to `options.supplied`
  FunctionUse use;

  // With `tune`: the method at each combination of those values, which `tuned` spells out.
  std::vector<StudyMethod> candidates;
  std::string tuned;

  Section section;
};

// Expands sweeps. `top_keys` are the study's own, to recognise one that was written too far down.
// A study without interpreters is refused users' functions.
std::vector<StudyMethod> read_methods(const Study& study, const std::vector<std::string>& top_keys);

}  // namespace eagl::jobs
