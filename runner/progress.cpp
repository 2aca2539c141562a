#include "runner/progress.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace eagl::runner {
namespace {

constexpr int kBarWidth = 24;
constexpr double kRedrawSeconds = 0.2;
constexpr double kFirstLineSeconds = 5;
constexpr double kLongestSilence = 300;
constexpr const char* kClearLine = "\r\033[K";

}  // namespace

Progress::Progress(std::int64_t planned, std::int64_t done)
    : planned_(planned),
      stored_(done),
      done_(done),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_line_(kFirstLineSeconds) {}

Progress::~Progress() {
  if (drawn_) {
    std::fputs(kClearLine, stderr);
  }
}

void Progress::count(std::int64_t outcomes, std::int64_t failed) {
  counted_at_ = stored_ + outcomes == done_ ? counted_at_ : elapsed();
  done_ = stored_ + outcomes;
  failed_ = failed;
}

void Progress::reach(const ScanPlace& place) {
  place_ = place;
  reached_at_ = elapsed();
}

// Once a forecast has run out, the time left is unknown until the next.
std::string Progress::place_text(const ScanPlace& place) {
  const double seconds = place.seconds_left - (elapsed() - reached_at_);
  seconds_left_ = seconds > 0 ? seconds : -1;
  const std::string time = seconds > 0 ? "about " + duration_text(seconds) + " left"
                                       : duration_text(elapsed()) + " so far";
  if (place.sweeps > 0) {
    return fmt::format("sweep {} of {}, {}", place.sweeps_done, place.sweeps, time);
  }
  return fmt::format("{}{}{}",
                     std::isnan(place.gamma)
                         ? ""
                         : fmt::format("gamma {:.3g} (number {}), ", place.gamma, place.point + 1),
                     place.folds > 0 ? fmt::format("{}/{} {}, ", place.folds_solved, place.folds,
                                                   place.certifying ? "certified solves" : "folds")
                                     : "",
                     time);
}

// When nothing has finished for longer than all should take, the time left is unknown.
std::string Progress::count_text(std::optional<double> estimate) {
  const double now = elapsed();
  seconds_left_ = estimate ? *estimate - (now - counted_at_) : -1;
  return fmt::format(
      "{}/{} done{}, {}", done_, planned_, failed_ > 0 ? fmt::format(", {} failed", failed_) : "",
      seconds_left_ >= 0 ? duration_text(seconds_left_) + " left" : duration_text(now) + " so far");
}

void Progress::show(const Estimate& estimate) {
  const double now = elapsed();
  if (now < next_updated_) {
    return;
  }
  next_updated_ = now + kRedrawSeconds;
  const std::string text = place_ ? place_text(*place_) : count_text(estimate());
  if (terminal_) {
    const auto share_of = [&](std::int64_t whole) {
      return whole * done_ / std::max<std::int64_t>(planned_, 1);
    };
    const std::string bar(share_of(kBarWidth), '#');
    const std::string line = place_ ? kClearLine + text
                                    : fmt::format("{}[{:<{}}] {:3}% {}", kClearLine, bar, kBarWidth,
                                                  share_of(100), text);
    std::fputs(line.c_str(), stderr);
    drawn_ = true;
  } else if (now >= next_line_) {
    spdlog::info("{}", text);
    next_line_ = now + std::clamp(now / 2, kFirstLineSeconds, kLongestSilence);
  }
}

double Progress::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::string duration_text(double seconds) {
  if (seconds < 100) {
    return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  }
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace eagl::runner
