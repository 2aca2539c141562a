#pragma once

#include <optional>
#include <vector>

#include "runner/scheduler.hpp"

namespace eagl::runner {

// How long a batch of each group takes, from those that have finished.
//
// A group with finished batches takes their mean. Any other takes its estimated cost, scaled by how
// the estimates of its family have compared with the measured times, or else those of all built-in
// methods. Nothing is known of a user's function until it has run once.
class Pace {
 public:
  // Group g is of family g mod `families`.
  Pace(const std::vector<Group>& groups, std::size_t families);

  void add(std::size_t group, double seconds);
  std::optional<double> seconds(std::size_t group) const;

 private:
  struct Sums {
    double measured = 0;
    double estimated = 0;  // for the same batches
  };

  std::vector<jobs::Cost> costs_;
  std::vector<Sums> groups_;
  std::vector<Sums> families_;
  Sums built_in_;
};

}  // namespace eagl::runner
