#pragma once

#include <string>
#include <vector>

#include "jobs/study/document.hpp"

namespace eagl::jobs {

// One combination of the values that a [[model]] or a [[method]] sweeps.
struct SweepPoint {
  using Path = std::vector<std::string>;  // of keys, through the tables within the table

  std::string suffix;  // of its name, such as "[df=3][hubs=2]"; empty if nothing is swept
  Value table;         // with a single value in place of each sweep
  std::vector<std::pair<Path, Value>> swept;

  // Puts a list of one in the place of each swept value. A resolved study has these, so that it
  // reads back as the same model under the same name.
  void pin(Value& resolved) const;
};

// Every list under one of `keys` sweeps, or under one of `list_keys` every list of lists. If one of
// `keys` holds a table, every list within that sweeps. The suffix is in alphabetical order.
std::vector<SweepPoint> sweep_table(const Value& table, const std::vector<std::string>& keys,
                                    const std::vector<std::string>& list_keys);

}  // namespace eagl::jobs
