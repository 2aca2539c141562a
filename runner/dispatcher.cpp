#include "runner/dispatcher.hpp"

#include <algorithm>
#include <stdexcept>

namespace eagl::runner {

Dispatcher::Dispatcher(const std::vector<Group>& groups, std::size_t families,
                       const Scheduler::Wanted& wanted, const std::vector<Capacity>& workers,
                       Roster& roster)
    : groups_(groups),
      families_(families),
      workers_(workers.size()),
      roster_(roster),
      teams_(groups, wanted, workers,
             [this](std::size_t worker, const Ticket& ticket) { return suits(worker, ticket); }),
      scheduler_(
          groups,
          [this, wanted](const Ticket& ticket) {
            return !teams_.takes(ticket.group) && wanted(ticket);
          },
          workers,
          [this](std::size_t worker, const Ticket& ticket) { return suits(worker, ticket); }),
      pace_(groups, families),
      typical_(workers.front()) {}

Orders Dispatcher::start() {
  if (!teams_.all_dealt()) {
    return deal({}, {});
  }
  Orders orders;
  std::vector<std::vector<Ticket>> hands = scheduler_.start();
  for (std::size_t worker = 0; worker < workers_; ++worker) {
    if (!hands[worker].empty()) {
      orders.hands.emplace_back(worker, std::move(hands[worker]));
    }
  }
  return orders;
}

Orders Dispatcher::finish(std::size_t worker, const std::vector<Report>& reports) {
  Orders orders;
  for (const Report& report : reports) {
    if (!roster_.works(worker)) {
      break;
    }
    if (!teams_.takes(report.ticket.group)) {
      scheduler_.finish(worker, report.ticket);
    } else if (!teams_.finish(worker)) {
      continue;
    }
    judge(worker, report, orders);
  }
  return deal(worker, std::move(orders));
}

Orders Dispatcher::lose(std::size_t worker) {
  Orders orders;
  withdraw(worker, Roster::kSilent, orders);
  return deal({}, std::move(orders));
}

Orders Dispatcher::regain(std::size_t worker) {
  roster_.set(worker, Roster::kWorking);
  return deal({}, {});
}

std::vector<Ticket> Dispatcher::held_by(std::size_t worker) const {
  std::vector<Ticket> held = scheduler_.held_by(worker);
  if (teams_.holds(worker)) {
    held.push_back(teams_.ticket_of(worker));
  }
  return held;
}

std::optional<double> Dispatcher::seconds_left() const {
  double total = 0;
  double longest = 0;
  for (std::size_t group = 0; group < groups_.size() && roster_.working() > 0; ++group) {
    const std::int64_t batches = scheduler_.unfinished(group) + teams_.unfinished(group);
    const std::optional<double> each = pace_.seconds(group);
    if (batches > 0 && !each) {
      return std::nullopt;
    }
    if (batches > 0 && teams_.takes(group)) {
      total += *each * batches / roster_.working();  // a team reports the sum over its members
    } else if (batches > 0) {
      const double share = slots_of(typical_, groups_[group]) / typical_.threads;
      total += *each * batches / (share * roster_.working_threads());
      longest = std::max(longest, *each);
    }
  }
  return std::max(total, longest);
}

bool Dispatcher::suits(std::size_t worker, const Ticket& ticket) const {
  if (const auto found = failures_.find(ticket); found != failures_.end()) {
    for (const std::size_t other : found->second.workers) {
      if (roster_.standing(other) != Roster::kSetAside) {
        return roster_.works(worker) && roster_.can_check(worker, other);
      }
    }
  }
  return roster_.works(worker);
}

void Dispatcher::judge(std::size_t worker, const Report& report, Orders& orders) {
  const std::size_t family = report.ticket.group % families_;
  if (report.threw) {
    roster_.note_failure(report.blamed, family);
    Failure& failure = failures_[report.ticket];
    failure.workers.push_back(report.blamed);
    failure.report = report;
    if (is_confirmed(failure)) {
      count_failure(failure);
    } else {
      put_back(report.ticket);
    }
    return;
  }

  roster_.note_success(worker, family);
  pace_.add(report.ticket.group, report.seconds);
  count(report, 1);
  const auto earlier = failures_.extract(report.ticket);
  if (!earlier) {
    return;
  }
  roster_.cleared.insert(report.ticket);
  for (const std::size_t other : earlier.mapped().workers) {
    if (other != worker && roster_.standing(other) != Roster::kSetAside) {
      const bool sick = roster_.note_fault(other, family) >= Roster::kMostFaults;
      orders.faults.push_back({report.ticket, other, sick});
      if (sick) {
        set_aside(other, orders);
      }
    }
  }
}

// It has failed twice, or once with no other worker to try it.
bool Dispatcher::is_confirmed(const Failure& failure) const {
  std::vector<std::size_t> trusted = failure.workers;
  std::erase_if(trusted,
                [this](std::size_t one) { return roster_.standing(one) == Roster::kSetAside; });
  return trusted.size() > 1 ||
         (trusted.size() == 1 && roster_.working() == 1 && roster_.works(trusted.front()));
}

void Dispatcher::count(const Report& report, int sign) {
  outcomes_ += sign * report.outcomes;
  failed_ += sign * report.failed;
}

void Dispatcher::count_failure(Failure& failure) {
  failure.counted = true;
  count(failure.report, 1);
  pace_.add(failure.report.ticket.group, failure.report.seconds);
  roster_.cleared.erase(failure.report.ticket);
}

void Dispatcher::put_back(const Ticket& ticket) {
  if (teams_.takes(ticket.group)) {
    teams_.put_back(ticket);
  } else {
    scheduler_.put_back(ticket);
  }
}

void Dispatcher::withdraw(std::size_t worker, Roster::Standing standing, Orders& orders) {
  roster_.set(worker, standing);
  scheduler_.withdraw(worker);
  std::ranges::copy(teams_.withdraw(worker), std::back_inserter(orders.disbanded));
}

void Dispatcher::set_aside(std::size_t worker, Orders& orders) {
  withdraw(worker, Roster::kSetAside, orders);
  for (auto& [ticket, failure] : failures_) {
    if (failure.counted && std::ranges::count(failure.workers, worker) > 0 &&
        !is_confirmed(failure)) {
      failure.counted = false;
      count(failure.report, -1);
      put_back(ticket);
    }
  }
}

// A batch that threw may need the memory of the workers that it is to avoid. Its failure stands.
void Dispatcher::form_teams(Orders& orders) {
  while (!teams_.all_dealt()) {
    try {
      orders.teams = teams_.deal();
      return;
    } catch (const std::invalid_argument&) {
      if (const auto found = failures_.find(teams_.next()); found != failures_.end()) {
        teams_.skip_next();
        count_failure(found->second);
      } else if (roster_.working() < workers_) {
        stranded_ = true;
        return;
      } else {
        throw;
      }
    }
  }
}

// Teams come first, since they need workers that have nothing else to do. While new batches are
// left every worker is busy, so only one that has just reported needs more.
Orders Dispatcher::deal(std::optional<std::size_t> only, Orders orders) {
  if (!teams_.all_dealt() || scheduler_.may_leave_idle()) {
    only.reset();
  }
  form_teams(orders);
  const std::size_t end = only ? *only + 1 : workers_;
  for (std::size_t worker = only.value_or(0); teams_.all_dealt() && worker < end; ++worker) {
    if (!teams_.holds(worker)) {
      if (std::vector<Ticket> hand = scheduler_.refill(worker); !hand.empty()) {
        orders.hands.emplace_back(worker, std::move(hand));
      }
    }
  }
  return orders;
}

}  // namespace eagl::runner
