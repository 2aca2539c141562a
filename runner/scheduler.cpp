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

double slots_of(const Capacity& capacity, const Group& group) {
  const double fitting = std::floor(capacity.memory_bytes / std::max(group.cost.most_bytes(), 1.0));
  return std::clamp<double>(fitting, 1, capacity.threads);
}

Scheduler::Scheduler(std::vector<Group> groups, Wanted wanted, const std::vector<Capacity>& workers,
                     Suits suits)
    : groups_(std::move(groups)),
      wanted_(std::move(wanted)),
      suits_(std::move(suits)),
      order_(groups_.size()),
      passed_(groups_.size()),
      unfinished_(groups_.size()) {
  for (const Capacity& capacity : workers) {
    loads_.push_back({capacity});
    threads_ += capacity.threads;
  }

  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(), [this](std::size_t left, std::size_t right) {
    return groups_[left].cost.seconds > groups_[right].cost.seconds;
  });

  for (const std::size_t group : order_) {
    for (std::int64_t replication = 1; replication <= groups_[group].replications; ++replication) {
      if (!wanted_({group, replication})) {
        continue;
      }
      if (++unfinished_[group] == 1 && groups_[group].cost.of_function) {
        urgent_.push_back({group, replication});
        passed_[group] = replication;
      }
      ++all_unfinished_;
      undealt_seconds_ += groups_[group].cost.seconds;
    }
  }
  advance();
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

void Scheduler::finish(std::size_t worker, const Ticket& ticket) {
  std::erase(loads_[worker].held, ticket);
  loads_[worker].seconds -= groups_[ticket.group].cost.seconds;
  --unfinished_[ticket.group];
  --all_unfinished_;
}

void Scheduler::put_back(const Ticket& ticket) {
  urgent_.push_back(ticket);
  undealt_seconds_ += groups_[ticket.group].cost.seconds;
  ++unfinished_[ticket.group];
  ++all_unfinished_;
}

void Scheduler::withdraw(std::size_t worker) {
  while (!loads_[worker].held.empty()) {
    const Ticket ticket = loads_[worker].held.front();
    finish(worker, ticket);
    put_back(ticket);
  }
}

// To the next new batch that is wanted.
void Scheduler::advance() {
  for (; place_ < order_.size(); ++place_) {
    const std::size_t group = order_[place_];
    for (; passed_[group] < groups_[group].replications; ++passed_[group]) {
      if (wanted_({group, passed_[group] + 1})) {
        return;
      }
    }
  }
}

std::optional<Ticket> Scheduler::next(std::size_t worker) {
  const auto suits = [&](const Ticket& one) { return !suits_ || suits_(worker, one); };
  const auto urgent = std::ranges::find_if(urgent_, suits);
  const bool is_new = urgent == urgent_.end();
  if (is_new && place_ == order_.size()) {
    return std::nullopt;
  }
  const Ticket ticket = is_new ? Ticket{order_[place_], passed_[order_[place_]] + 1} : *urgent;
  const Group& group = groups_[ticket.group];
  if (!accepts(loads_[worker], group) || !suits(ticket)) {
    return std::nullopt;
  }

  if (is_new) {
    ++passed_[ticket.group];
    advance();
  } else {
    urgent_.erase(urgent);
  }
  loads_[worker].held.push_back(ticket);
  loads_[worker].seconds += group.cost.seconds;
  undealt_seconds_ -= group.cost.seconds;
  return ticket;
}

bool Scheduler::accepts(const Load& load, const Group& group) const {
  const double slots = slots_of(load.capacity, group);
  const auto batches = static_cast<double>(load.held.size());
  if (batches < slots) {
    return true;
  }

  // The reserve is not for a user's function, which may take far longer than its estimate.
  const bool low =
      batches < 2 * slots || (load.seconds < kReserveSeconds * slots &&
                              batches < kDeepestQueue * slots && !group.cost.of_function);
  const double busy_for = (load.seconds + group.cost.seconds) / slots;
  return low && kTailMargin * busy_for < undealt_seconds_ / threads_;
}

}  // namespace eagl::runner
