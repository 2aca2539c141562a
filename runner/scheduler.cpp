#include "runner/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eagl::runner {
namespace {

// A worker holds one spare batch for each that it runs, or more to last kReserveSeconds.
constexpr double kReserveSeconds = 0.05;
constexpr std::int64_t kDeepestQueue = 16;

// What it holds must end well before the rest of the work, since costs are only estimates.
constexpr double kTailMargin = 2;

}  // namespace

Scheduler::Scheduler(std::vector<Group> groups, Wanted wanted, const std::vector<Capacity>& workers)
    : groups_(std::move(groups)), wanted_(std::move(wanted)), order_(groups_.size()) {
  for (const Capacity& capacity : workers) {
    loads_.push_back({capacity});
    threads_ += capacity.threads;
  }

  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(), [this](std::size_t left, std::size_t right) {
    return groups_[left].cost.seconds > groups_[right].cost.seconds;
  });

  for (std::size_t group = 0; group < groups_.size(); ++group) {
    for (std::int64_t replication = 1; replication <= groups_[group].replications; ++replication) {
      if (wanted_({group, replication})) {
        ++batches_;
        total_seconds_ += groups_[group].cost.seconds;
      }
    }
  }
  undealt_seconds_ = total_seconds_;
}

std::vector<std::vector<Ticket>> Scheduler::start() {
  std::vector<std::vector<Ticket>> hands(loads_.size());
  for (bool dealt = true; dealt;) {
    dealt = false;
    for (std::size_t worker = 0; worker < loads_.size(); ++worker) {
      if (const auto ticket = next(worker)) {
        hands[worker].push_back(*ticket);
        dealt = true;
      }
    }
  }
  return hands;
}

std::vector<Ticket> Scheduler::refill(std::size_t worker) {
  std::vector<Ticket> hand;
  while (const auto ticket = next(worker)) {
    hand.push_back(*ticket);
  }
  return hand;
}

void Scheduler::finish(std::size_t worker, std::size_t group) {
  --loads_[worker].batches;
  loads_[worker].seconds -= groups_[group].cost.seconds;
  ++finished_;
  finished_seconds_ += groups_[group].cost.seconds;
}

std::optional<Ticket> Scheduler::next(std::size_t worker) {
  for (; place_ < order_.size(); ++place_, replication_ = 1) {
    const Group& group = groups_[order_[place_]];
    for (; replication_ <= group.replications; ++replication_) {
      if (!accepts(loads_[worker], group)) {
        return std::nullopt;
      }
      if (wanted_({order_[place_], replication_})) {
        ++loads_[worker].batches;
        loads_[worker].seconds += group.cost.seconds;
        undealt_seconds_ -= group.cost.seconds;
        return Ticket{order_[place_], replication_++};
      }
    }
  }
  return std::nullopt;
}

bool Scheduler::accepts(const Load& load, const Group& group) const {
  const double fitting =
      std::floor(load.capacity.memory_bytes / std::max(group.cost.most_bytes(), 1.0));
  const double slots = std::clamp<double>(fitting, 1, load.capacity.threads);
  if (load.batches < slots) {
    return true;
  }

  const bool low = load.batches < 2 * slots ||
                   (load.seconds < kReserveSeconds * slots && load.batches < kDeepestQueue * slots);
  const double busy_for = (load.seconds + group.cost.seconds) / slots;
  return low && kTailMargin * busy_for < undealt_seconds_ / threads_;
}

}  // namespace eagl::runner
