#pragma once

// Tells a host where a scan has got to, and how long it is likely to go on. A scan learns where it
// stops only when it does, and its last points take far longer than its first. So once it has run
// for a while, a pilot scan of a few hundred of the variables is made. That says about where the
// scan will stop, and how many edges it will meet on the way. Close to the minimum, the scan's own
// curve is the better guide. The time of the latest point turns that work into seconds. None of
// this changes a result.

#include <chrono>
#include <vector>

#include "core/selection/scan.hpp"

namespace eagl {

class ScanWatch {
 public:
  // It refers to its arguments, and does nothing unless the options have a host that watches.
  ScanWatch(Strata strata, const Method& method, const SelectionOptions& options,
            const GridSolves& solves);

  // Several threads may report folds of one point at once.
  void reach(const Scans& scans, int k, int folds_solved);

  // The fast scan has made `solved` of the `count` certified solves around point k.
  void certify(int k, int solved, int count);

 private:
  using Clock = std::chrono::steady_clock;

  struct PilotPoint {
    double lambda;
    double degree;  // edges for each variable
  };

  double seconds_since(Clock::time_point then) const;
  double gamma_at(int k) const;
  double work_at(double degree) const;
  double work_to_certify(double degree) const;
  void run_pilot();
  double pilot_degree(int k) const;
  int last_point(const Scans& scans, int k) const;
  double forecast(const Scans& scans, int k);

  const Sample& sample_;
  const Method& method_;
  const SelectionOptions& options_;
  const GridSolves& solves_;
  const bool watched_;

  const Clock::time_point start_ = Clock::now();
  Clock::time_point began_ = start_;  // the latest point, or the checks
  ScanPlace place_{.point = -1};      // as it was then
  double seconds_per_work_ = 0;
  bool piloted_ = false;
  std::vector<PilotPoint> pilot_;
};

}  // namespace eagl
