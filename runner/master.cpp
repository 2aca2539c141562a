#include "runner/master.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <set>

#include "runner/build.hpp"
#include "runner/progress.hpp"
#include "runner/signals.hpp"
#include "runner/team_scheduler.hpp"

namespace eagl::runner {
namespace {

Message with_batches(Message message, const Backlog& backlog, const std::vector<Ticket>& tickets,
                     const Strings& inputs) {
  if (std::ranges::count(tickets, 0U, &Ticket::group) > 0) {
    message.texts = inputs;
  }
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

void Master::require_one_run(int rank) const {
  const std::string& own = greetings_[0].texts[kDirectory];
  const std::string& other = greetings_[rank].texts[kDirectory];
  std::error_code unknown;
  if (std::filesystem::weakly_canonical(std::filesystem::absolute(own, unknown), unknown) !=
      std::filesystem::weakly_canonical(std::filesystem::absolute(other, unknown), unknown)) {
    throw std::invalid_argument(from(
        rank, fmt::format("it has --out {} and rank 0 has --out {}, but the launcher made them "
                          "ranks of one run. For separate runs, give each --no-mpi",
                          other, own)));
  }
}

void Master::require_agreement() const {
  for (int rank = 1; rank < transport_.size(); ++rank) {
    const auto& texts = greetings_[rank].texts;
    require_one_run(rank);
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
  std::set<std::string> kernels;
  for (const Message& greeting : greetings_) {
    const auto& numbers = greeting.numbers;
    placements.push_back({.host = greeting.texts[kHost],
                          .cpus = {numbers.begin() + 3, numbers.end()},
                          .cpu_limit = numbers[2],
                          .memory_bytes = numbers[0],
                          .process_bytes = numbers[1]});
    kernels.insert(greeting.texts[kKernels]);
  }
  const Shares shares = share_out(placements, options.threads, slurm_allocation());
  capacities_ = shares.capacities;

  for (int rank = 0; rank < transport_.size(); ++rank) {
    const Capacity& capacity = capacities_[rank];
    const auto memory_bytes = static_cast<std::int64_t>(capacity.memory_bytes);
    transport_.send(rank, {Message::kStart,
                           {capacity.threads, memory_bytes},
                           {token, fmt::format("{}", fmt::join(kernels, "\n"))}});
  }
  await_answers();
  if (!error_.empty()) {
    throw std::invalid_argument(error_);
  }
  if (!shares.warning.empty()) {
    spdlog::warn("{}", shares.warning);
  }
  warn_of_mixed_kernels("the ranks", {kernels.begin(), kernels.end()});
}

std::int64_t Master::compute(const Backlog& backlog, store::Claim& claim) {
  const Strings inputs = backlog.inputs();
  const std::vector<Group> groups = backlog.groups();
  const auto missing = [&](const Ticket& ticket) { return !backlog.missing(ticket).empty(); };
  TeamScheduler teams(groups, missing, capacities_);
  Scheduler scheduler(
      groups, [&](const Ticket& ticket) { return !teams.takes(ticket.group) && missing(ticket); },
      capacities_);

  const auto send = [&](int rank, const std::vector<Ticket>& tickets) {
    if (!tickets.empty()) {
      transport_.send(rank, with_batches({Message::kWork}, backlog, tickets, inputs));
    }
  };

  // Teams come first, since they need workers that have nothing else to do.
  const auto form_teams = [&] {
    for (const auto& [ticket, workers] : teams.deal()) {
      Message work{Message::kTeamWork,
                   {++teams_formed_, teams.has_only_batch(), std::ssize(workers)}};
      work.numbers.insert(work.numbers.end(), workers.begin(), workers.end());
      for (const std::size_t worker : workers) {
        transport_.send(static_cast<int>(worker), with_batches(work, backlog, {ticket}, inputs));
      }
      if (teams.has_only_batch() && workers.size() > 1) {
        spdlog::info("its folds are shared among {} ranks", workers.size());
      }
    }
    for (int rank = 0; teams.all_dealt() && rank < transport_.size(); ++rank) {
      send(rank, teams.holds(rank) ? std::vector<Ticket>() : scheduler.refill(rank));
    }
  };
  if (teams.all_dealt()) {
    const auto hands = scheduler.start();
    for (int rank = 0; rank < transport_.size(); ++rank) {
      send(rank, hands[rank]);
    }
  } else {
    form_teams();
  }

  const Backlog::Tally tally = backlog.tally();
  Progress progress(tally.planned, tally.planned - tally.missing);
  const double seconds = teams.total_seconds() + scheduler.total_seconds();
  const auto done = [&] {
    const double finished = teams.finished_seconds() + scheduler.finished_seconds();
    progress.show(seconds > 0 ? std::min(1.0, finished / seconds) : 0);
    claim.report(progress.seconds_left());
    return (teams.done() && scheduler.done()) || troubled_;
  };
  listen(done, [&](const Message& report) {
    const auto& numbers = report.numbers;
    if (report.kind == Message::kPlace) {
      progress.reach({static_cast<int>(numbers[0]), from_bits(numbers[1]),
                      static_cast<int>(numbers[2]), static_cast<int>(numbers[3]),
                      static_cast<int>(numbers[4])});
      return;
    }
    for (auto batch = numbers.begin(); batch != numbers.end(); batch += 3) {
      if (teams.holds(report.sender)) {
        teams.finish(report.sender);
      } else {
        scheduler.finish(report.sender, batch[0]);
      }
      progress.add(batch[1], batch[2]);
    }
    if (teams.all_dealt()) {
      send(report.sender, scheduler.refill(report.sender));
    } else {
      form_teams();
    }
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
                    const std::function<void(const Message&)>& on_report) {
  worker_.run_until(done, [&](const Message& message) {
    if (message.kind == Message::kFinished || message.kind == Message::kPlace) {
      if (on_report) {
        on_report(message);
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
