#pragma once

#include <cstdint>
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
  std::optional<double> gamma_factor;  // γ = gamma_factor · √(log p / n)
  Section section;

  Method at(std::int64_t n, std::int64_t p) const;
};

// Expands sweeps. `top_keys` are the study's own, to recognise one that was written too far down.
std::vector<StudyMethod> read_methods(const Section& study,
                                      const std::vector<std::string>& top_keys);

// Throws std::invalid_argument, at the option's line, unless the method suits n rows of p
// variables.
void check_method(const StudyMethod& method, std::int64_t n, std::int64_t p);

}  // namespace eagl::jobs
