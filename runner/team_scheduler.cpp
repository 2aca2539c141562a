#include "runner/team_scheduler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/notes/wording.hpp"

namespace eagl::runner {

TeamScheduler::TeamScheduler(std::vector<Group> groups, const Scheduler::Wanted& wanted,
                             std::vector<Capacity> workers, Scheduler::Suits suits)
    : groups_(std::move(groups)),
      workers_(std::move(workers)),
      suits_(std::move(suits)),
      members_(workers_.size()),
      process_bytes_(std::ranges::min(workers_, {}, &Capacity::process_bytes).process_bytes),
      unfinished_(groups_.size()) {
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
        ++unfinished_[group];
        return true;
      });
    }
  }
  std::ranges::stable_sort(waiting_, std::greater(), [&](const Ticket& ticket) {
    return groups_[ticket.group].cost.seconds;
  });
}

bool TeamScheduler::is_free_for(std::size_t worker, const Ticket& ticket) const {
  return !holds(worker) && (!suits_ || suits_(worker, ticket));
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
std::vector<std::size_t> TeamScheduler::place(const Ticket& ticket, std::size_t size) const {
  const double bytes = groups_[ticket.group].cost.member_bytes(size);
  std::vector<double> left = host_bytes_left_;
  std::vector<bool> taken(workers_.size());
  std::vector<std::size_t> team;
  while (team.size() < size) {
    std::optional<std::size_t> best;
    for (std::size_t worker = 0; worker < workers_.size(); ++worker) {
      if (!taken[worker] && (!best || left[workers_[worker].host] > left[workers_[*best].host]) &&
          is_free_for(worker, ticket)) {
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
std::vector<std::size_t> TeamScheduler::choose_team(const Ticket& ticket) const {
  const Group& group = groups_[ticket.group];
  const std::size_t idle = workers_.size() - busy_;
  const std::size_t least = least_size(group);
  const std::size_t even = few_ ? (idle + waiting_.size() - 1) / waiting_.size() : 1;
  const std::size_t wished = std::clamp(even, least, most_size(group));

  std::vector<std::size_t> team;
  for (std::size_t size = wished; team.empty() && size >= least; --size) {
    team = place(ticket, size);
  }
  for (std::size_t size = wished + 1; team.empty() && size <= most_size(group); ++size) {
    team = place(ticket, size);
  }
  if (team.empty() && busy_ == 0) {
    throw std::invalid_argument(fmt::format(
        "a batch needs {} of memory in one rank, or {} in each of {} ranks, but the nodes have too "
        "little memory for either. Use more nodes, with one rank on each",
        format_bytes(group.cost.memory_bytes), format_bytes(group.cost.member_bytes(least)),
        least));
  }
  return team;
}

std::vector<Assignment> TeamScheduler::deal() {
  std::vector<Assignment> dealt;
  while (!waiting_.empty() && disbanded_ == 0) {
    const auto team = std::make_shared<Assignment>(Assignment{next(), choose_team(next())});
    if (team->workers.empty()) {
      break;
    }
    for (const std::size_t worker : team->workers) {
      members_[worker] = {team, groups_[next().group].cost.member_bytes(team->workers.size())};
      host_bytes_left_[workers_[worker].host] -= members_[worker].bytes;
    }
    busy_ += team->workers.size();
    dealt.push_back(*team);
    waiting_.pop_front();
  }
  return dealt;
}

void TeamScheduler::skip_next() {
  --unfinished_[next().group];
  waiting_.pop_front();
}

bool TeamScheduler::finish(std::size_t worker) {
  const Member member = std::exchange(members_[worker], {});
  host_bytes_left_[workers_[worker].host] += member.bytes;
  --busy_;
  disbanded_ -= member.disbanded ? 1 : 0;
  const bool finished = !member.disbanded && member.team->workers.front() == worker;
  unfinished_[member.team->ticket.group] -= finished ? 1 : 0;
  return finished;
}

void TeamScheduler::put_back(const Ticket& ticket) {
  ++unfinished_[ticket.group];
  waiting_.push_front(ticket);
}

// A leader may fall silent after its report, and before its members have heard that it is done.
std::vector<std::size_t> TeamScheduler::withdraw(std::size_t worker) {
  std::vector<std::size_t> others;
  for (std::size_t index = 0; index < members_.size(); ++index) {
    Member& member = members_[index];
    if (!holds(index) || member.disbanded ||
        std::ranges::count(member.team->workers, worker) == 0) {
      continue;
    }
    member.disbanded = true;
    ++disbanded_;
    if (member.team->workers.front() == index) {
      waiting_.push_front(member.team->ticket);
    }
    if (index != worker) {
      others.push_back(index);
    }
  }
  if (holds(worker)) {
    finish(worker);
  }
  return others;
}

}  // namespace eagl::runner
