#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/simulation/models.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// One [[model]]: a recipe with every option set, or the user's own matrix.
struct StudyModel {
  std::string name;
  Model recipe;
  std::optional<SparseSymmetric> matrix;
  std::vector<std::string> variables;  // the names in its file, if that has any
  Section section;
};

// The models that `filter` selects. They are added to the resolved study and to `definitions`.
// `names` receives the names of all.
std::vector<StudyModel> read_models(Section& study, const std::vector<std::string>& filter,
                                    Definitions& definitions, std::vector<std::string>& names);

}  // namespace eagl::jobs
