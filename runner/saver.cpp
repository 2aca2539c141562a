#include "runner/saver.hpp"

#include <utility>

namespace eagl::runner {

Saver::Saver(store::ShardWriter writer, std::chrono::duration<double> interval)
    : writer_(std::move(writer)),
      interval_(std::chrono::duration_cast<Clock::duration>(interval)),
      thread_([this] { serve(); }) {}

Saver::~Saver() {
  save();
  {
    const std::lock_guard guard(mutex_);
    ending_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Saver::add(std::vector<store::Packed> outcomes, std::function<void()> then) {
  std::unique_lock guard(mutex_);
  changed_.wait(guard, [this] { return waiting_bytes_ < 2 * store::ShardWriter::kFullBytes; });

  if (then) {
    sequels_.push_back(std::move(then));
  }
  const bool first = waiting_.empty();
  for (store::Packed& outcome : outcomes) {
    waiting_bytes_ += outcome.listing.size;
    waiting_.push_back(std::move(outcome));
  }
  const bool full = waiting_bytes_ >= store::ShardWriter::kFullBytes;
  if (first || full) {
    due_ = Clock::now() + (full ? Clock::duration::zero() : interval_);
    changed_.notify_all();
  }
}

void Saver::save() {
  std::unique_lock guard(mutex_);
  due_ = Clock::now();
  changed_.notify_all();
  changed_.wait(guard, [this] { return waiting_.empty() && !writing_; });
}

std::string Saver::error() {
  const std::lock_guard guard(mutex_);
  return error_;
}

void Saver::serve() {
  std::unique_lock guard(mutex_);
  while (!ending_) {
    if (waiting_.empty()) {
      changed_.wait(guard);
      continue;
    }
    if (Clock::now() < due_) {
      changed_.wait_until(guard, Clock::time_point(due_));
      continue;
    }

    std::vector<store::Packed> outcomes = std::exchange(waiting_, {});
    const std::vector<std::function<void()>> sequels = std::exchange(sequels_, {});
    std::string error = error_;
    waiting_bytes_ = 0;
    writing_ = true;
    guard.unlock();
    try {
      if (error.empty()) {
        writer_.write(std::move(outcomes));
        for (const auto& sequel : sequels) {
          sequel();
        }
      }
    } catch (const std::exception& failure) {
      error = failure.what();
    }
    guard.lock();
    error_ = error;
    writing_ = false;
    changed_.notify_all();
  }
}

}  // namespace eagl::runner
