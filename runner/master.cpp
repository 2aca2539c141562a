#include "runner/master.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "runner/progress.hpp"
#include "runner/signals.hpp"

namespace eagl::runner {
namespace {

enum Greeting { kError, kManifest, kHost };

Message work_message(const Backlog& backlog, const std::vector<Ticket>& tickets) {
  Message message{Message::kWork};
  auto& numbers = message.numbers;
  for (const Ticket& ticket : tickets) {
    const std::vector<std::int64_t> methods = backlog.missing(ticket);
    numbers.insert(numbers.end(), {static_cast<std::int64_t>(ticket.group), ticket.replication,
                                   std::ssize(methods)});
    for (const std::int64_t method : methods) {
      numbers.insert(numbers.end(), {method, backlog.selectors_to_add(ticket, method)});
    }
  }
  return message;
}

}  // namespace

Master::Master(Transport& transport, Worker& worker)
    : transport_(transport),
      worker_(worker),
      greetings_(transport.size()),
      unanswered_(transport.size()) {
  listen([this] { return unanswered_ == 0; });
}

void Master::require_agreement() const {
  for (int rank = 1; rank < transport_.size(); ++rank) {
    const auto& texts = greetings_[rank].texts;
    if (!texts[kError].empty()) {
      throw std::invalid_argument(
          from(rank, texts[kError] + ". Every rank must be able to read the study and its data"));
    }
    if (texts[kManifest] != greetings_[0].texts[kManifest]) {
      throw std::invalid_argument(
          from(rank, "the study or its data differ from rank 0's. Use a shared file system"));
    }
  }
}

void Master::start(const Options& options, const std::string& token) {
  std::vector<Placement> placements;
  placements.reserve(greetings_.size());
  for (const Message& greeting : greetings_) {
    const auto& numbers = greeting.numbers;
    placements.push_back({.host = greeting.texts[kHost],
                          .cpus = {numbers.begin() + 2, numbers.end()},
                          .cpu_limit = numbers[1],
                          .memory_bytes = numbers[0]});
  }
  const Shares shares = share_out(placements, options.threads, slurm_allocation());
  capacities_ = shares.capacities;

  for (int rank = 0; rank < transport_.size(); ++rank) {
    const Capacity& capacity = capacities_[rank];
    const auto memory_bytes = static_cast<std::int64_t>(capacity.memory_bytes);
    transport_.send(rank, {Message::kStart, {capacity.threads, memory_bytes}, {token}});
  }
  await_answers();
  if (!error_.empty()) {
    throw std::invalid_argument(error_);
  }
  if (!shares.warning.empty()) {
    spdlog::warn("{}", shares.warning);
  }
}

std::int64_t Master::compute(const Backlog& backlog, store::Claim& claim) {
  const Strings inputs = backlog.inputs();
  Scheduler scheduler(
      backlog.groups(), [&](const Ticket& ticket) { return !backlog.missing(ticket).empty(); },
      capacities_);
  const auto send = [&](int rank, const std::vector<Ticket>& tickets) {
    if (!tickets.empty()) {
      Message work = work_message(backlog, tickets);
      if (std::ranges::count(tickets, 0U, &Ticket::group) > 0) {
        work.texts = inputs;
      }
      transport_.send(rank, std::move(work));
    }
  };
  const auto hands = scheduler.start();
  for (int rank = 0; rank < transport_.size(); ++rank) {
    send(rank, hands[rank]);
  }

  const Backlog::Tally tally = backlog.tally();
  Progress progress(tally.planned, tally.planned - tally.missing);
  const auto done = [&] {
    progress.show(scheduler.fraction_done());
    claim.report(progress.seconds_left());
    return scheduler.done() || troubled_;
  };
  listen(done, [&](const Message& report) {
    for (auto batch = report.numbers.begin(); batch != report.numbers.end(); batch += 3) {
      scheduler.finish(report.sender, batch[0]);
      progress.add(batch[1], batch[2]);
    }
    send(report.sender, scheduler.refill(report.sender));
  });

  if (!troubled_) {
    ask_all(Message::kSave);
  }
  if (!error_.empty()) {
    throw std::runtime_error(error_);
  }
  return progress.failed();
}

std::string Master::dismiss() {
  ask_all(Message::kQuit);
  return error_;
}

bool Master::interrupted() const {
  return troubled_ || stop_flag();
}

std::string Master::team() const {
  std::int64_t threads = 0;
  for (const Capacity& capacity : capacities_) {
    threads += capacity.threads;
  }
  return fmt::format("{} thread{}{}", threads, threads == 1 ? "" : "s",
                     transport_.size() > 1 ? fmt::format(" in {} ranks", transport_.size()) : "");
}

void Master::listen(const std::function<bool()>& done,
                    const std::function<void(const Message&)>& on_finished) {
  worker_.run_until(done, [&](const Message& message) {
    if (message.kind == Message::kFinished) {
      if (on_finished) {
        on_finished(message);
      }
      return;
    }

    if (message.kind == Message::kTrouble) {
      troubled_ = true;
    } else {
      --unanswered_;
    }
    if (message.kind == Message::kHello) {
      greetings_[message.sender] = message;
    } else if (error_.empty() && !message.texts[kError].empty()) {
      error_ = from(message.sender, message.texts[kError]);
    }
  });
}

void Master::await_answers() {
  unanswered_ += transport_.size();
  listen([this] { return unanswered_ == 0; });
}

void Master::ask_all(Message::Kind kind) {
  // Itself last, so that the others do not wait while it saves.
  for (int rank = transport_.size() - 1; rank >= 0; --rank) {
    transport_.send(rank, {kind});
  }
  await_answers();
}

std::string Master::from(int rank, const std::string& text) const {
  return rank == 0 ? text
                   : fmt::format("rank {} on {}: {}", rank, greetings_[rank].texts[kHost], text);
}

}  // namespace eagl::runner
