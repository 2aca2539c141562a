#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "store/catalog.hpp"
#include "store/claim.hpp"

namespace eagl::runner {

// How far a directory has come, by what is on disk. Counts are of outcomes.
struct Status {
  struct Counts {
    std::int64_t planned = 0;
    std::int64_t done = 0;  // includes the failed
    std::int64_t failed = 0;
  };
  struct Failure {
    std::string task;
    std::string reason;
    std::string command;  // names its study to `eagl run`
    std::string host;
    std::int64_t rank = 0;
  };
  struct Method {
    std::string name;
    Counts counts;
    double seconds = 0;       // that its outcomes have taken, together
    std::int64_t warned = 0;  // outcomes with a warning
  };

  Counts total;
  std::vector<std::pair<Setting, Counts>> settings;
  std::vector<Method> methods;
  std::vector<Failure> failures;
  std::vector<std::string> sick_hosts;
  std::vector<store::Claimant> runs;
  std::vector<store::Damage> damaged;
  std::int64_t merged = -1;      // outcomes in results.h5; -1 without one
  bool outdated = false;         // a merge would change that file
  double core_seconds_left = 0;  // by the times of what is done, else by the plan's estimates
  double seconds_left = -1;      // by the runs at work; negative if unknown
};

// Changes nothing, so it is safe during a run. Throws std::invalid_argument if no run has used the
// directory.
Status read_status(const std::filesystem::path& directory);

// Builds results.h5 from what is on disk, during a run too, and sets damaged files aside. Gives
// nothing if the stop flag was raised; the next call then goes on from there.
std::optional<Status::Counts> merge_directory(const std::filesystem::path& directory);

}  // namespace eagl::runner
