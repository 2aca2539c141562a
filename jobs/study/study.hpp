#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "jobs/job.hpp"
#include "jobs/study/methods.hpp"
#include "jobs/study/option_keys.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// What every kind of study has. A kind reads its own keys from `section`.
struct Study {
  std::string kind;
  Section section;
  bool from_flags = false;
  FitOptions options;  // but for its method
  ReadingOptions reading;
  std::map<std::string, std::string> groups;  // the request's
  std::function<bool()> stored_exact_scan;    // likewise
  std::int64_t stored_replications = 0;       // the estimates of later ones are not stored
  std::vector<StudyMethod> methods;           // those that --methods selects
  std::vector<std::string> model_order;       // every name, selected or not
  std::vector<std::string> method_order;
  Table reference;
  Venue venue;
  std::shared_ptr<Interpreters> interpreters;  // null for a kind that takes no functions
};

// Reads the study and applies its overrides.
Study read_study(const StudyRequest& request);

// Whether --models or --methods selects each of `names`. An empty filter selects all, and NAME also
// selects NAME[alpha=0.3]. A filter that selects nothing is an error.
std::vector<bool> selected(const std::vector<std::string>& names,
                           const std::vector<std::string>& filter, const std::string& what);

}  // namespace eagl::jobs
