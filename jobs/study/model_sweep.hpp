#pragma once

#include <string>
#include <vector>

#include "jobs/study/document.hpp"

namespace eagl::jobs {

// One combination of the values that a [[model]] sweeps.
struct ModelPoint {
  std::string suffix;  // of its name, such as "[df=3][hubs=2]"; empty if nothing is swept
  Value table;         // with a single value in place of each sweep

  // The keys that hold a sweep, with a list of one in its place. A resolved study has these, so
  // that it reads back as the same model under the same name.
  Value pinned;
};

// Every list under one of `keys` sweeps, or under one of `list_keys` every list of lists. If one of
// `keys` holds a table, every list in that sweeps. The suffix is in alphabetical order.
std::vector<ModelPoint> sweep_model(const Value& table, const std::vector<std::string>& keys,
                                    const std::vector<std::string>& list_keys);

}  // namespace eagl::jobs
