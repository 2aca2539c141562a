#include "runner/master.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <utility>

#include "runner/build.hpp"
#include "runner/signals.hpp"

namespace eagl::runner {
namespace {

constexpr std::chrono::seconds kActivitiesInterval{1};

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

Master::Master(Transport& transport, Worker& worker, Options options)
    : transport_(transport),
      worker_(worker),
      options_(std::move(options)),
      ranks_(transport.size()) {
  for (int rank = 0; rank < transport_.size(); ++rank) {
    awaited_.insert(rank);
  }
  listen([this] { return awaited_.empty(); });
}

void Master::require_one_run(int rank) const {
  const std::string& own = ranks_[0].greeting->texts[kDirectory];
  const std::string& other = ranks_[rank].greeting->texts[kDirectory];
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
    if (!ranks_[rank].greeting) {
      continue;
    }
    const auto& texts = ranks_[rank].greeting->texts;
    require_one_run(rank);
    if (!texts[kError].empty()) {
      throw std::invalid_argument(
          from(rank, texts[kError] + ". Every rank must be able to read the study and its data"));
    }
    if (texts[kManifest] != ranks_[0].greeting->texts[kManifest]) {
      throw std::invalid_argument(
          from(rank, "the study or its data differ from rank 0's. Use a shared file system"));
    }
  }
}

// A rank that was silent before its greeting takes no part in the run.
void Master::start(store::Claim& claim) {
  claim_ = &claim;
  std::vector<int> greeted;
  std::vector<Placement> placements;
  std::set<std::string> kernels;
  for (int rank = 0; rank < transport_.size(); ++rank) {
    if (const std::optional<Message>& greeting = ranks_[rank].greeting) {
      const auto& numbers = greeting->numbers;
      greeted.push_back(rank);
      placements.push_back({.host = transport_.host_of(rank),
                            .cpus = {numbers.begin() + 3, numbers.end()},
                            .cpu_limit = numbers[2],
                            .memory_bytes = numbers[0],
                            .process_bytes = numbers[1]});
      kernels.insert(greeting->texts[kKernels]);
    }
  }
  const Shares shares = share_out(placements, options_.threads, slurm_allocation());
  capacities_.assign(ranks_.size(), shares.capacities.front());

  for (std::size_t index = 0; index < greeted.size(); ++index) {
    const Capacity& capacity = capacities_[greeted[index]] = shares.capacities[index];
    const auto memory_bytes = static_cast<std::int64_t>(capacity.memory_bytes);
    transport_.send(greeted[index], {Message::kStart,
                                     {capacity.threads, memory_bytes},
                                     {claim.token(), fmt::format("{}", fmt::join(kernels, "\n"))}});
    expect(greeted[index], 1);
  }
  roster_.emplace(capacities_);
  for (int rank = 0; rank < transport_.size(); ++rank) {
    if (ranks_[rank].silent) {
      lose(rank);
    }
  }
  listen([this] { return awaited_.empty(); });
  if (!error_.empty()) {
    throw std::invalid_argument(error_);
  }
  if (!shares.warning.empty()) {
    spdlog::warn("{}", shares.warning);
  }
  warn_of_mixed_kernels("the ranks", {kernels.begin(), kernels.end()});
}

std::int64_t Master::compute(const Backlog& backlog) {
  const Backlog::Tally tally = backlog.tally();
  const auto missing = [&](const Ticket& ticket) { return !backlog.missing(ticket).empty(); };
  Round round{backlog, backlog.inputs(),
              Dispatcher(backlog.groups(), backlog.families(), missing, capacities_, *roster_),
              Progress(tally.planned, tally.planned - tally.missing)};
  const Progress::Estimate estimate = [&] { return round.dispatcher.seconds_left(); };
  Clock::time_point published;
  const auto done = [&] {
    round.progress.count(round.dispatcher.outcomes(), round.dispatcher.failed());
    round.progress.show(estimate);
    claim_->report(round.progress.seconds_left());
    if (Clock::now() - published > kActivitiesInterval) {
      published = Clock::now();
      claim_->publish(activities());
    }
    return round.dispatcher.done() || round.dispatcher.stranded() || troubled_;
  };

  round_ = &round;
  try {
    obey(round.dispatcher.start());
    listen(done);
  } catch (...) {
    round_ = nullptr;
    throw;
  }
  round_ = nullptr;

  if (round.dispatcher.stranded()) {
    spdlog::error("the ranks that are left cannot do the remaining work");
    troubled_ = true;
  }
  if (!troubled_) {
    ask_all(Message::kSave);
  }
  if (!error_.empty()) {
    throw std::runtime_error(error_);
  }
  return round.dispatcher.failed();
}

void Master::show_merging() {
  std::vector<store::Activity> ranks = activities();
  ranks.front() = {.host = transport_.host_of(0), .state = "merging"};
  claim_->report(-1);
  claim_->publish(std::move(ranks));
}

std::string Master::dismiss() {
  ask_all(Message::kQuit);
  if (losses_ > 0) {
    claim_->remove_drafts();
  }
  return error_;
}

bool Master::interrupted() const {
  return troubled_ || stop_flag();
}

std::string Master::team() const {
  const std::int64_t threads = roster_->working_threads();
  return fmt::format("{} thread{}{}", threads, threads == 1 ? "" : "s",
                     roster_->working() > 1 ? fmt::format(" in {} ranks", roster_->working()) : "");
}

void Master::listen(const std::function<bool()>& done) {
  worker_.run_until(done, [this](const Message& message) { hear(message); });
}

void Master::hear(const Message& message) {
  const int rank = message.sender;
  switch (message.kind) {
    case Message::kHello:
      ranks_[rank].greeting = message;
      expect(rank, -1);
      break;
    case Message::kAnswer:
      expect(rank, -1);
      hear_error(rank, message.texts.at(0));
      break;
    case Message::kTrouble:
      troubled_ = troubled_ || message.texts.at(0).empty() || roster_->works(rank);
      hear_error(rank, message.texts[0]);
      break;
    case Message::kSilent:
    case Message::kHeard:
      ranks_[rank].silent = message.kind == Message::kSilent;
      expect(rank, 0);
      if (ranks_[rank].silent && roster_) {
        lose(rank);
      }
      break;
    case Message::kRejoin:
      regain(rank);
      break;
    default:
      if (round_ != nullptr && roster_->works(rank)) {
        hear_report(message);
      }
  }
}

void Master::hear_report(const Message& report) {
  if (report.kind == Message::kPlace) {
    round_->progress.reach(unpack_values<ScanPlace>(report.texts.at(0)).at(0));
    return;
  }
  ranks_[report.sender].since = Clock::now() - std::chrono::milliseconds(report.numbers.at(0));
  obey(round_->dispatcher.finish(report.sender, unpack_values<Report>(report.texts.at(0))));
}

// The run does not depend on a rank whose work has gone to others.
void Master::hear_error(int rank, const std::string& error) {
  if (!error.empty() && roster_ && !roster_->works(rank)) {
    roster_->set(rank, Roster::kSetAside);
  } else if (!error.empty() && error_.empty()) {
    error_ = from(rank, error);
  }
}

void Master::lose(int rank) {
  if (!roster_->works(rank)) {
    return;
  }
  spdlog::warn("{} has been silent for {:g} s (--rank-timeout). Its work goes to the others",
               name(rank), options_.rank_timeout_seconds);
  take_out(rank);
  if (round_ != nullptr) {
    obey(round_->dispatcher.lose(rank));
  } else {
    roster_->set(rank, Roster::kSilent);
  }
}

void Master::regain(int rank) {
  if (roster_->standing(rank) != Roster::kSilent) {
    return;
  }
  spdlog::info("{} is back, and takes work again", name(rank));
  ranks_[rank].since = Clock::now();
  if (round_ != nullptr) {
    obey(round_->dispatcher.regain(rank));
  } else {
    roster_->set(rank, Roster::kWorking);
  }
}

void Master::take_out(int rank) {
  transport_.send(rank, {Message::kDrop});
  for (int other = 0; losses_ == 0 && other < transport_.size(); ++other) {
    transport_.send(other, {Message::kRescan});
  }
  ++losses_;
  ranks_[rank].since = Clock::now();
  record_sick_host({options_.directory}, claim_->token(), transport_.host_of(rank));
}

void Master::tell_of(const Fault& fault) {
  const auto rank = static_cast<int>(fault.worker);
  if (!std::exchange(ranks_[rank].had_fault, true)) {
    spdlog::warn("{} failed on {}, but succeeded on another rank",
                 round_->backlog.name_of(fault.ticket), name(rank));
  }
  if (fault.set_aside) {
    spdlog::warn(
        "{} is set aside and gets no more work, because tasks that failed there succeeded on other "
        "ranks. The other ranks will redo its work",
        name(rank));
    take_out(rank);
  }
}

void Master::obey(const Orders& orders) {
  const auto give = [&](std::size_t worker, const Message& work,
                        const std::vector<Ticket>& tickets) {
    if (round_->dispatcher.held_by(worker).size() == tickets.size()) {
      ranks_[worker].since = Clock::now();
    }
    transport_.send(static_cast<int>(worker),
                    with_batches(work, round_->backlog, tickets, round_->inputs));
  };

  for (const Fault& fault : orders.faults) {
    tell_of(fault);
  }
  for (const std::size_t worker : orders.disbanded) {
    transport_.send(static_cast<int>(worker), {Message::kDisband});
  }
  for (const auto& [ticket, workers] : orders.teams) {
    const bool watched = round_->dispatcher.has_only_batch();
    Message work{Message::kTeamWork, {++teams_formed_, watched, std::ssize(workers)}};
    work.numbers.insert(work.numbers.end(), workers.begin(), workers.end());
    for (const std::size_t worker : workers) {
      give(worker, work, {ticket});
    }
    if (watched && workers.size() > 1) {
      spdlog::info("the folds or chains of this batch are shared among {} ranks", workers.size());
    }
  }
  for (const auto& [worker, tickets] : orders.hands) {
    give(worker, {Message::kWork}, tickets);
  }
}

std::vector<store::Activity> Master::activities() const {
  std::vector<store::Activity> all;
  const Clock::time_point now = Clock::now();
  for (int rank = 0; rank < transport_.size(); ++rank) {
    store::Activity one{.host = transport_.host_of(rank),
                        .state = "idle",
                        .seconds = Seconds(now - ranks_[rank].since).count()};
    const auto held = round_ != nullptr ? round_->dispatcher.held_by(rank) : std::vector<Ticket>();
    if (!roster_->works(rank)) {
      one.state = roster_->standing(rank) == Roster::kSilent ? "silent" : "set aside";
    } else if (!held.empty()) {
      one.state = "working";
      one.task = round_->backlog.name_of(held.front());
    }
    all.push_back(std::move(one));
  }
  return all;
}

// The rank owes so many more answers.
void Master::expect(int rank, int answers) {
  ranks_[rank].answers_owed += answers;
  if (ranks_[rank].answers_owed > 0 && !ranks_[rank].silent) {
    awaited_.insert(rank);
  } else {
    awaited_.erase(rank);
  }
}

void Master::ask_all(Message::Kind kind) {
  // Itself last, so that the others do not wait while it saves.
  for (int rank = transport_.size() - 1; rank >= 0; --rank) {
    transport_.send(rank, {kind});
    expect(rank, 1);
  }
  listen([this] { return awaited_.empty(); });
}

std::string Master::name(int rank) const {
  const std::string host = transport_.host_of(rank);
  return fmt::format("rank {} on {}", rank, host.empty() ? "an unknown host" : host);
}

std::string Master::from(int rank, const std::string& text) const {
  return rank == 0 ? text : fmt::format("{}: {}", name(rank), text);
}

}  // namespace eagl::runner
