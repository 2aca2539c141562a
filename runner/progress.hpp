#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "core/selection/batch_host.hpp"

namespace eagl::runner {

// On stderr: a bar on a terminal, and otherwise a line at lengthening intervals.
class Progress {
 public:
  Progress(std::int64_t planned, std::int64_t done);
  ~Progress();

  // What this run has finished so far.
  void count(std::int64_t outcomes, std::int64_t failed);

  // For a run of one batch, whose place is then shown instead.
  void reach(const ScanPlace& place);

  // `estimate` gives the seconds that the unfinished batches take, if it knows. It is called a few
  // times a second at most.
  using Estimate = std::function<std::optional<double>()>;
  void show(const Estimate& estimate);

  double seconds_left() const { return seconds_left_; }  // negative if unknown

 private:
  double elapsed() const;
  std::string count_text(std::optional<double> estimate);
  std::string place_text(const ScanPlace& place);

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::int64_t planned_;
  std::int64_t stored_;
  std::int64_t done_;
  std::int64_t failed_ = 0;
  bool terminal_;
  bool drawn_ = false;
  double counted_at_ = 0;
  double next_updated_ = 0;
  double next_line_;
  double seconds_left_ = -1;

  std::optional<ScanPlace> place_;
  double reached_at_ = 0;
};

// Such as "42 s", "7 min" and "3.5 h".
std::string duration_text(double seconds);

}  // namespace eagl::runner
