#pragma once

// How many replications a setting needs to reach the study's target_mcse.
//
// The run goes in stages, which end at 20, 30, 40 and 50 replications, and then at a quarter more
// each time, rounded up to tens. A stage is judged only once all of it is stored, and only by the
// replications up to its end, in their order. So where a setting stops depends on the study alone,
// and not on ranks, timing or interruptions. It stops at the first stage in which the standard
// error of each target's mean is within the target, for every method and selector.

#include <map>
#include <tuple>

#include "jobs/job.hpp"
#include "store/catalog.hpp"

namespace eagl::runner {

class Targets {
 public:
  explicit Targets(const jobs::Job& job);

  // By setting: the end of its stage. Without targets, these are the plan's.
  const Integers& replications() const { return ends_; }

  // Call it when those are all stored. It stops each setting or moves it to its next stage, and
  // returns whether there is more to do. Throws std::invalid_argument for a target without values.
  bool advance(const store::Directory& directory, const store::Catalog& catalog);

 private:
  // Welford's running mean and sum of squares.
  struct Spread {
    double count = 0;
    double mean = 0;
    double squares = 0;
  };

  // By metric, method and selector.
  using Spreads = std::map<std::tuple<std::string, std::string, std::string>, Spread>;

  void add(const Table& results, const std::string& method, Spreads& spreads) const;
  void judge(std::size_t setting);

  const jobs::Plan& plan_;
  store::Manifest asked_;
  Integers ends_;
  Integers judged_;  // by setting; equal to its end once it has stopped
  std::vector<Spreads> spreads_;
};

}  // namespace eagl::runner
