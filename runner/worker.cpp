#include "runner/worker.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "runner/admission.hpp"
#include "runner/build.hpp"
#include "runner/dispatcher.hpp"
#include "runner/resources.hpp"
#include "runner/signals.hpp"
#include "store/claim.hpp"
#include "store/codec.hpp"

namespace eagl::runner {
namespace {

constexpr int kMaster = 0;

// Why this rank cannot use the master's directory; empty if it can.
std::string why_unusable(const store::Directory& directory, const std::string& token) {
  // A network file system can take a moment to show what another host made.
  for (int attempt = 0; attempt < 25 && !stop_flag(); ++attempt) {
    if (store::claim_is_visible(directory, token)) {
      return access(directory.shards().c_str(), W_OK) == 0
                 ? ""
                 : fmt::format("cannot write to {}", directory.shards().string());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  return stop_flag() ? ""
                     : fmt::format(
                           "the directory {} is not the one that rank 0 sees. All ranks write to "
                           "it, so it must be on a shared file system, not a node's own /tmp",
                           directory.root.string());
}

Report report_of(const Finished& batch, int rank) {
  Report report{.ticket = batch.ticket,
                .outcomes = std::ssize(batch.outcomes),
                .blamed = static_cast<std::size_t>(batch.team ? batch.team->failing_rank() : rank)};
  for (const store::Packed& outcome : batch.outcomes) {
    report.failed += outcome.listing.failure.empty() ? 0 : 1;
    report.threw = report.threw || outcome.listing.threw;
    report.seconds += outcome.listing.seconds;
  }
  return report;
}

}  // namespace

void record_sick_host(const store::Directory& directory, const std::string& token,
                      const std::string& host) {
  try {
    if (!host.empty()) {
      store::add_sick_host(directory, token, host);
    }
  } catch (const std::runtime_error& error) {
    spdlog::warn("{}", error.what());
  }
}

Worker::Worker(Transport& transport, Options options, std::shared_ptr<const jobs::Job> job,
               const std::string& error, const Placement& placement)
    : transport_(transport),
      options_(std::move(options)),
      job_(std::move(job)),
      manifest_id_(job_ ? manifest_of(*job_).id() : "") {
  Message hello{Message::kHello,
                {placement.memory_bytes, placement.process_bytes, placement.cpu_limit},
                {error, manifest_id_, options_.directory, kernels()}};
  hello.numbers.insert(hello.numbers.end(), placement.cpus.begin(), placement.cpus.end());
  transport_.send(kMaster, std::move(hello));
}

void Worker::run_until(const std::function<bool()>& done,
                       const std::function<void(const Message&)>& for_master) {
  auto pause = kShortestPause;
  while (!done()) {
    bool busy = collect();
    if (const auto message = transport_.receive()) {
      busy = true;
      if (!handle(*message)) {
        for_master(*message);
      }
    }

    if (busy) {
      pause = transport_.size() == 1 ? kLongestPause : kShortestPause;
      continue;
    }
    if (pool_) {
      pool_->wait(pause);
    } else {
      std::this_thread::sleep_for(pause);
    }
    pause = std::min(2 * pause, in_team_ ? kLongestPauseInTeam : kLongestPause);
  }
}

// A worker that hears nothing may be the one whose link is cut, and by leaving it would make the
// launcher end the whole run. So it leaves only if the master's claim has stopped changing too. It
// saves at the first doubt, since the first worker to leave ends the others.
bool Worker::follow() {
  const Seconds beat(options_.rank_timeout_seconds / kBeatsInTimeout);
  bool ended = false;
  bool silent = false;
  int unchanged = 0;
  std::optional<std::int64_t> renewed;
  std::chrono::steady_clock::time_point looked;

  const auto master_is_lost = [&] {
    if (!silent || std::chrono::steady_clock::now() - looked < beat) {
      return false;
    }
    const auto latest = store::claim_renewed({options_.directory}, token_);
    unchanged = latest == std::exchange(renewed, latest) ? unchanged + 1 : 0;
    looked = std::chrono::steady_clock::now();
    return unchanged > kBeatsInTimeout / 2;
  };
  run_until([&] { return ended || master_is_lost(); },
            [&](const Message& message) {
              ended = message.kind == Message::kEnd;
              silent = message.kind == Message::kSilent;
              unchanged = 0;
              if (silent && saver_) {
                saver_->save();
              }
            });
  if (ended) {
    return false;
  }

  stop_flag() = true;
  collect();
  quit();

  // Without a claim, the run may have ended without this rank.
  const std::string host = transport_.host_of(kMaster);
  if (renewed) {
    record_sick_host({options_.directory}, token_, host);
  }
  spdlog::error(
      "rank 0{} has been silent for {:g} s (--rank-timeout), so rank {} has saved its work and is "
      "exiting. Run the same command again to resume",
      host.empty() ? "" : " on " + host, options_.rank_timeout_seconds, transport_.rank());
  std::this_thread::sleep_for(2 * beat);  // others may have heard the master a little later
  return renewed.has_value();
}

bool Worker::handle(const Message& message) {
  switch (message.kind) {
    case Message::kStart:
      start(message);
      return true;
    case Message::kWork:
      for (std::size_t next = 0; next < message.numbers.size();) {
        pool_->add(read_batch(message, next));
      }
      return true;
    case Message::kTeamWork:
      join_team(message);
      return true;
    case Message::kDisband:
      if (team_) {
        team_->stop();
      }
      return true;
    case Message::kDrop:
      drop();
      return true;
    case Message::kRescan:
      if (pool_) {
        pool_->look_for_new_paths();
      }
      return true;
    case Message::kStep:
    case Message::kFits:
    case Message::kPairs:
    case Message::kChain:
    case Message::kLeft:
      pass_to_team(message);
      return true;
    case Message::kSave:
    case Message::kQuit:
      collect();
      if (message.kind == Message::kQuit) {
        quit();
      } else if (saver_) {
        saver_->save();
      }
      answer(saver_ ? saver_->error() : "");
      return true;
    default:
      return false;
  }
}

void Worker::start(const Message& message) {
  const store::Directory directory{options_.directory};
  const std::string& token = token_ = message.texts.at(0);
  try {
    store::Origin origin = {.run = token,
                            .manifest = manifest_id_,
                            .command = options_.command,
                            .version = kStamp.version,
                            .commit = kStamp.commit,
                            .libraries = libraries(),
                            .kernels = message.texts.at(1),
                            .host = store::host_name(),
                            .started = store::timestamp()};
    saver_ =
        std::make_unique<Saver>(store::ShardWriter(directory, std::move(origin), transport_.rank(),
                                                   options_.shard.value_or(Shard()),
                                                   [job = job_] { return job->packages(); }),
                                std::chrono::duration<double>(options_.checkpoint_seconds));
    const Capacity capacity = {message.numbers.at(0), static_cast<double>(message.numbers.at(1))};
    pool_ = std::make_unique<Pool>(
        job_, capacity,
        std::make_unique<PathFolder>(directory, token, *job_, options_.checkpoint_seconds),
        stop_flag());
    answer(why_unusable(directory, token));
  } catch (const std::exception& error) {
    answer(error.what());
  }
}

Queued Worker::read_batch(const Message& message, std::size_t& next) const {
  const auto number = [&] { return message.numbers.at(next++); };
  const auto& families = job_->plan().families;
  const std::size_t group = number();
  const std::size_t family = group % families.size();
  jobs::Batch batch{.setting = group / families.size(), .replication = number()};
  for (std::int64_t left = number(); left > 0; --left) {
    batch.methods.push_back(families[family][number()]);
    for (std::int64_t bits = number(), index = 0; bits != 0; bits >>= 1, ++index) {
      if ((bits & 1) != 0) {
        batch.only[batch.methods.back()].push_back(job_->plan().selectors.at(index));
      }
    }
  }
  if (group == 0) {
    std::ranges::transform(message.texts, std::back_inserter(batch.inputs), store::decode);
  }
  const jobs::Cost cost = job_->cost(batch.setting, family);
  return {group, std::move(batch), cost};
}

void Worker::join_team(const Message& message) {
  const auto& numbers = message.numbers;
  std::size_t next = 3 + numbers.at(2);
  const std::vector<int> ranks(numbers.begin() + 3, numbers.begin() + 3 + numbers[2]);
  Queued queued = read_batch(message, next);
  queued.watched = numbers[1] != 0;
  if (ranks.size() > 1) {
    queued.team = team_ =
        std::make_shared<TeamLink>(numbers[0], ranks, transport_.rank(), pool_->waker());
    in_team_ = true;
    for (const Message& early : std::exchange(early_, {})) {
      pass_to_team(early);
    }
  }
  pool_->add(std::move(queued));
}

// Teams are numbered as they are formed. A leader's first word can overtake the master's.
void Worker::pass_to_team(const Message& message) {
  if (!team_ || message.numbers.at(0) > team_->number()) {
    early_.push_back(message);
  } else if (message.numbers[0] == team_->number()) {
    team_->deliver(message);
  }
}

// Batches that are running go on to their end. Their outcomes are saved, as duplicates.
void Worker::drop() {
  dropping_ = true;
  if (pool_) {
    pool_->clear();
  }
  if (team_) {
    team_->stop();
  }
}

void Worker::quit() {
  quit_ = true;
  if (pool_ && !pool_->idle()) {
    stop_flag() = true;
  }
  if (team_) {
    team_->stop();
  }
  if (saver_) {
    saver_->save();
  }
  if (pool_) {
    pool_->wind_down();
  }
}

// Hands finished batches to the saver and reports them. Returns whether there were any.
bool Worker::collect() {
  if (!pool_ || quit_) {
    return false;
  }

  const bool dropped = dropping_ && pool_->idle();  // so that kRejoin follows the last report
  std::vector<Finished> finished = pool_->take();
  if (team_) {
    team_->send_through(transport_);
    if (stop_flag()) {
      team_->stop();
    }
  }
  if (const std::optional<ScanPlace> at = pool_->take_place()) {
    transport_.send(kMaster, {Message::kPlace, {}, {pack_values<ScanPlace>({&*at, 1})}});
  }

  std::vector<Report> reports;
  for (Finished& batch : finished) {
    reports.push_back(report_of(batch, transport_.rank()));
    saver_->add(std::move(batch.outcomes), std::move(batch.remove_paths));
    in_team_ = in_team_ && batch.team != team_;
  }
  const bool any = !reports.empty();
  if (any) {
    transport_.send(
        kMaster,
        {Message::kFinished, {pool_->oldest_age().count()}, {pack_values<Report>(reports)}});
  }
  if (dropped && saver_->error().empty()) {
    dropping_ = false;
    transport_.send(kMaster, {Message::kRejoin});
  }

  if (!complained_ && (stop_flag() || !saver_->error().empty())) {
    complained_ = true;
    transport_.send(kMaster, {Message::kTrouble, {}, {saver_->error()}});
    saver_->save();  // without waiting to be told: SIGKILL may follow SIGTERM within 0.1 s
  }
  return any;
}

void Worker::save(std::vector<store::Packed> outcomes) {
  saver_->add(std::move(outcomes), {});
  saver_->save();
  if (const std::string error = saver_->error(); !error.empty()) {
    throw std::runtime_error(error);
  }
}

void Worker::answer(const std::string& error) {
  transport_.send(kMaster, {Message::kAnswer, {}, {error}});
}

}  // namespace eagl::runner
