#include "runner/team_scheduler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "core/notes/wording.hpp"

namespace eagl::runner {

TeamScheduler::TeamScheduler(std::vector<Group> groups, const Scheduler::Wanted& wanted,
                             std::vector<Capacity> workers)
    : groups_(std::move(groups)),
      workers_(std::move(workers)),
      members_(workers_.size()),
      process_bytes_(std::ranges::min(workers_, {}, &Capacity::process_bytes).process_bytes) {
  for (const Capacity& worker : workers_) {
    host_bytes_left_.resize(std::max(host_bytes_left_.size(), worker.host + 1));
    host_bytes_left_[worker.host] = worker.host_bytes;
  }

  const auto visit = [&](std::size_t group, const auto& goes_on) {
    for (std::int64_t k = 1; k <= groups_[group].replications; ++k) {
      if (wanted({group, k}) && !goes_on(Ticket{group, k})) {
        return;
      }
    }
  };
  for (std::size_t group = 0; group < groups_.size(); ++group) {
    visit(group, [&](const Ticket&) { return ++batches_ <= workers_.size(); });
  }
  few_ = batches_ < workers_.size() || batches_ == 1;

  for (std::size_t group = 0; group < groups_.size(); ++group) {
    if (takes(group)) {
      visit(group, [&](const Ticket& ticket) {
        waiting_.push_back(ticket);
        total_seconds_ += groups_[group].cost.seconds;
        return true;
      });
    }
  }
  std::ranges::stable_sort(waiting_, std::greater(), [&](const Ticket& ticket) {
    return groups_[ticket.group].cost.seconds;
  });
}

std::size_t TeamScheduler::most_size(const Group& group) const {
  return std::min<std::size_t>(std::max(group.cost.folds + 1, group.cost.screeners),
                               workers_.size());
}

std::size_t TeamScheduler::least_size(const Group& group) const {
  std::size_t size = 1;
  while (size < most_size(group) && size <= group.cost.folds &&
         group.cost.member_bytes(size) > process_bytes_) {
    ++size;
  }
  return size;
}

// Idle workers, each on the host that has the most memory left; none if there are too few.
std::vector<std::size_t> TeamScheduler::place(const Group& group, std::size_t size) const {
  const double bytes = group.cost.member_bytes(size);
  std::vector<double> left = host_bytes_left_;
  std::vector<bool> taken(workers_.size());
  std::vector<std::size_t> team;
  while (team.size() < size) {
    std::optional<std::size_t> best;
    for (std::size_t worker = 0; worker < workers_.size(); ++worker) {
      if (!members_[worker].busy && !taken[worker] &&
          (!best || left[workers_[worker].host] > left[workers_[*best].host])) {
        best = worker;
      }
    }
    const bool alone = size == 1 && busy_ == 0;
    if (!best || (left[workers_[*best].host] < bytes && !alone)) {
      return {};
    }
    left[workers_[*best].host] -= bytes;
    taken[*best] = true;
    team.push_back(*best);
  }
  return team;
}

// Each member repeats the solver's storage, so on one host a smaller team can fit where a larger
// one does not.
std::vector<std::size_t> TeamScheduler::choose_team(const Group& group) const {
  const std::size_t idle = workers_.size() - busy_;
  const std::size_t least = least_size(group);
  const std::size_t even = few_ ? (idle + waiting_.size() - 1) / waiting_.size() : 1;
  const std::size_t wished = std::clamp(even, least, most_size(group));

  std::vector<std::size_t> team;
  for (std::size_t size = wished; team.empty() && size >= least; --size) {
    team = place(group, size);
  }
  for (std::size_t size = wished + 1; team.empty() && size <= most_size(group); ++size) {
    team = place(group, size);
  }
  if (team.empty() && busy_ == 0) {
    throw std::invalid_argument(fmt::format(
        "a batch needs {} of memory in one rank, or {} in each of {}, and their nodes have too "
        "little for either. Use more nodes, with one rank on each",
        format_bytes(group.cost.memory_bytes), format_bytes(group.cost.member_bytes(least)),
        least));
  }
  return team;
}

std::vector<Assignment> TeamScheduler::deal() {
  std::vector<Assignment> dealt;
  while (!waiting_.empty()) {
    const Group& group = groups_[waiting_.front().group];
    const std::vector<std::size_t> team = choose_team(group);
    if (team.empty()) {
      break;
    }
    for (const std::size_t worker : team) {
      members_[worker] = {.busy = true,
                          .bytes = group.cost.member_bytes(team.size()),
                          .seconds = group.cost.seconds / static_cast<double>(team.size())};
      host_bytes_left_[workers_[worker].host] -= members_[worker].bytes;
    }
    busy_ += team.size();
    dealt.push_back({waiting_.front(), team});
    waiting_.pop_front();
  }
  return dealt;
}

void TeamScheduler::finish(std::size_t worker) {
  host_bytes_left_[workers_[worker].host] += members_[worker].bytes;
  finished_seconds_ += members_[worker].seconds;
  members_[worker] = {};
  --busy_;
}

}  // namespace eagl::runner
