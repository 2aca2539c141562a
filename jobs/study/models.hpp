#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/simulation/models.hpp"
#include "jobs/definitions.hpp"
#include "jobs/functions/roles.hpp"
#include "jobs/study/sampling.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

struct MatrixFile {
  SparseSymmetric precision;
  std::vector<std::string> variables;  // empty unless the file names them
  Value path;
};

// One [[model]], or one point of its sweep: a recipe with every option set, or the user's own
// matrices or function.
struct StudyModel {
  std::string name;
  std::string stream_name;  // without the swept values, so that a sweep shares its random numbers
  Model recipe;
  std::map<std::int64_t, MatrixFile> files;  // by p
  std::optional<Function> function;
  bool new_each_time = false;  // each replication has a true matrix of its own
  std::optional<Function> sampler;
  Sampling sampling;
  Section section;
};

// The models that `filter` selects. They are added to the resolved study and to `definitions`.
// `names` receives the names of all. It also reads the study's key `truth`.
std::vector<StudyModel> read_models(Section& study, const std::vector<std::string>& filter,
                                    Definitions& definitions, std::vector<std::string>& names,
                                    const std::shared_ptr<Interpreters>& interpreters);

}  // namespace eagl::jobs
