#include "runner/progress.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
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
      done_(done),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_shown_(terminal_ ? 0 : kFirstLineSeconds) {}

Progress::~Progress() {
  if (drawn_) {
    std::fputs(kClearLine, stderr);
  }
}

void Progress::add(std::int64_t outcomes, std::int64_t failed) {
  done_ += outcomes;
  failed_ += failed;
}

void Progress::show(double fraction) {
  const double now = elapsed();
  seconds_left_ = fraction > 0 ? now * (1 - fraction) / fraction : -1;
  if (now < next_shown_) {
    return;
  }

  const std::string text = fmt::format(
      "{}/{} done{}, {}", done_, planned_, failed_ > 0 ? fmt::format(", {} failed", failed_) : "",
      fraction > 0 ? duration_text(seconds_left_) + " left" : duration_text(now) + " so far");
  if (terminal_) {
    const auto share_of = [&](std::int64_t whole) {
      return whole * done_ / std::max<std::int64_t>(planned_, 1);
    };
    const std::string bar(share_of(kBarWidth), '#');
    const std::string line =
        fmt::format("{}[{:<{}}] {:3}% {}", kClearLine, bar, kBarWidth, share_of(100), text);
    std::fputs(line.c_str(), stderr);
    drawn_ = true;
    next_shown_ = now + kRedrawSeconds;
  } else {
    spdlog::info("{}", text);
    next_shown_ = now + std::clamp(now / 2, kFirstLineSeconds, kLongestSilence);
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
