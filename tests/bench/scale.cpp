// Simulates a study on 16 to 4,096 workers, by driving the real scheduler with the batch times and
// sizes that a smaller run recorded in DIR. cluster.py drives it.
//
// Usage: mpirun -np 2 bench_scale DIR STUDY [KEY=VALUE]...
//
// Each worker is a rank with one thread, which is the most work for the master. The costs of a
// message, of an idle transport with its heartbeats, of saving a byte and of merging on one core
// are measured first, on the real transport and store. Left out: starting the ranks, and any limit
// on the bandwidth of the file system as a whole.
#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <queue>
#include <random>
#include <thread>

#include "runner/backlog.hpp"
#include "runner/dispatcher.hpp"
#include "runner/mpi.hpp"
#include "store/claim.hpp"
#include "store/merge.hpp"

namespace {

using namespace eagl;
using namespace eagl::runner;

constexpr double kNetworkSeconds = 50e-6;  // assumed: one way over Ethernet
constexpr Seconds kRankTimeout{60};
constexpr Seconds kIdleTime{12};  // two heartbeats
constexpr double kBeatSeconds = kRankTimeout.count() / kBeatsInTimeout;
constexpr int kMessages = 20'000;

template <typename Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

struct Costs {
  double message = 0;     // for the master to take one report and answer it
  double heart = 0;       // the share of a core that the heartbeat thread takes in each rank
  double saved_byte = 0;  // to encode, write and sync
  double last_save = 0;   // of one small shard
  double merged_byte = 0;
  double start = 0;  // to load the study and make its true matrices
};

// Rank 1 keeps rank 0 supplied with reports. Polls that find none are not counted.
double measure_message(Transport& transport) {
  const bool master = transport.rank() == 0;
  const runner::Message message = {runner::Message::kWork, {1, 2, 3, 4, 5}};
  std::clock_t ticks = 0;
  for (int received = 0, sent = 0; received < kMessages;) {
    const std::clock_t start = std::clock();
    const bool arrived = transport.receive().has_value();
    received += arrived ? 1 : 0;
    for (; sent < (master ? received : std::min(received + 64, kMessages)); ++sent) {
      transport.send(master ? 1 : 0, message);
    }
    ticks += arrived ? std::clock() - start : 0;
  }
  return static_cast<double>(ticks) / CLOCKS_PER_SEC / kMessages;
}

Costs measure_transport() {
  std::shared_ptr<Transport> transport = connect(kRankTimeout);
  Costs costs = {.message = measure_message(*transport)};
  const std::clock_t start = std::clock();
  std::this_thread::sleep_for(kIdleTime);
  costs.heart = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / kIdleTime.count();

  for (bool ended = transport->rank() == 0; !ended; std::this_thread::sleep_for(kLongestPause)) {
    ended = transport->receive().has_value();  // only kEnd is left to come
  }
  transport.reset();
  disconnect(0);
  return costs;
}

void measure_store(const store::Directory& directory, Costs& costs) {
  const store::Catalog catalog = store::read_catalog(directory);
  const store::Directory scratch = {directory.root / "scratch"};
  const store::Claim claim(scratch, 0, 0, "");
  double bytes = 0;
  double saving = 0;
  std::vector<store::Packed> packed;
  for (const store::Entry& entry : catalog.entries) {
    const Tables tables =
        store::Archive(catalog.shards[entry.shard].file).record(entry.offset, entry.size);
    saving += seconds_of([&] { packed.push_back(store::pack({}, tables)); });
    bytes += entry.size;
  }
  store::ShardWriter writer(scratch, {.run = claim.token()}, 0);
  costs.last_save = seconds_of([&] { writer.write({packed.front()}); });
  saving += seconds_of([&] { writer.write(std::move(packed)); });
  costs.saved_byte = saving / bytes;

  const std::atomic<bool> never = false;
  const tbb::global_control one_core(tbb::global_control::max_allowed_parallelism, 1);
  costs.merged_byte =
      seconds_of([&] { store::merge(scratch, claim.token(), catalog, never); }) / bytes;
}

struct Recorded {
  double seconds = 0;
  double bytes = 0;
};

// By group, and then by replication.
std::vector<std::vector<Recorded>> recorded_batches(const jobs::Plan& plan,
                                                    const store::Catalog& catalog) {
  std::vector<std::vector<Recorded>> groups;
  for (const Setting& setting : plan.settings) {
    const auto stored = catalog.index_of(setting);
    for (const auto& family : plan.families) {
      std::vector<Recorded>& batches = groups.emplace_back();
      for (const store::Entry& entry : catalog.entries) {
        if (entry.key.setting == stored &&
            std::ranges::count(family, catalog.methods[entry.key.method]) > 0) {
          batches.resize(entry.key.replication);
          batches.back().seconds += entry.seconds;
          batches.back().bytes += entry.size;
        }
      }
      if (batches.empty()) {
        throw std::invalid_argument("the recording lacks " + setting.model + "/" + family.front());
      }
    }
  }
  return groups;
}

// When a rank that has been idle since `since` notices a message that arrives at `arrival`.
double next_poll(double since, double arrival) {
  const double longest = std::chrono::duration<double>(kLongestPause).count();
  double pause = std::chrono::duration<double>(kShortestPause).count();
  for (; since < arrival; pause = std::min(2 * pause, longest)) {
    since += pause;
  }
  return since;
}

struct Simulated {
  double seconds = 0;  // until all is on disk
  double work = 0;
  double bytes = 0;
  double master = 0;
};

Simulated simulate(const Backlog& backlog, const std::vector<std::vector<Recorded>>& recorded,
                   const Costs& costs, std::size_t workers) {
  Simulated result;
  const std::vector<Capacity> capacities(workers);
  Roster roster(capacities);
  std::optional<Dispatcher> dispatcher;
  Orders first;
  double master_free = seconds_of([&] {
    dispatcher.emplace(
        backlog.groups(), backlog.families(),
        [&](const Ticket& ticket) { return !backlog.missing(ticket).empty(); }, capacities, roster);
    first = dispatcher->start();
  });

  using Arrival = std::tuple<double, std::size_t, Ticket>;  // with the worker
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> reports;
  std::vector<double> busy_until(workers);
  std::mt19937 random(1);
  double owed = 0;  // rank 0 does the master's work on the core that it computes on
  const auto spend = [&](double seconds) {
    master_free += seconds;
    result.master += seconds;
    owed += seconds;
  };
  const auto send = [&](std::size_t worker, const std::vector<Ticket>& tickets) {
    for (const Ticket& ticket : tickets) {
      const Recorded& batch = recorded[ticket.group][random() % recorded[ticket.group].size()];
      double& end = busy_until[worker];
      end = next_poll(end, master_free + kNetworkSeconds) + batch.seconds * (1 + costs.heart) +
            costs.message;
      end += batch.bytes * costs.saved_byte + (worker == 0 ? std::exchange(owed, 0) : 0);
      reports.emplace(end + kNetworkSeconds, worker, ticket);
      result.work += batch.seconds;
      result.bytes += batch.bytes;
    }
  };

  for (const auto& [worker, tickets] : first.hands) {
    spend(costs.message);
    send(worker, tickets);
  }
  double next_beat = 0;
  while (!reports.empty()) {
    const auto [arrival, worker, ticket] = reports.top();
    reports.pop();
    Orders orders;
    const double deciding = seconds_of([&, from = worker, finished = ticket] {
      orders = dispatcher->finish(from, {{.ticket = finished, .outcomes = 1}});
    });
    master_free = next_poll(master_free, arrival) + deciding;
    result.master += deciding;
    spend(costs.message);
    for (const auto& [receiver, tickets] : orders.hands) {
      send(receiver, tickets);
    }

    // All heartbeats at once, which holds up the reports the most.
    for (; next_beat <= master_free; next_beat += kBeatSeconds) {
      spend(workers * costs.message);
    }
  }

  result.seconds = costs.start + master_free + workers * costs.message + costs.last_save;
  return result;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 3 || launch().size != 2) {
    throw std::invalid_argument("usage: mpirun -np 2 bench_scale DIR STUDY [KEY=VALUE]...");
  }
  Costs costs = measure_transport();
  if (launch().rank != 0) {
    return 0;
  }
  const store::Directory directory = {argv[1]};
  measure_store(directory, costs);
  fmt::print("measured: {:.1f} us a message, {:.1f} ns a byte saved, {:.1f} ns a byte merged\n",
             1e6 * costs.message, 1e9 * costs.saved_byte, 1e9 * costs.merged_byte);
  fmt::print("heartbeats take {:.3f}% of a core in each rank\n", 100 * costs.heart);

  std::unique_ptr<jobs::Job> job;
  costs.start = seconds_of([&] {
    job = jobs::load_job({.study = argv[2], .sets = {argv + 3, argv + argc}}, false);
    for (std::size_t setting = 0; setting < job->plan().settings.size(); ++setting) {
      job->setting_tables(setting);
    }
  });
  const auto recorded = recorded_batches(job->plan(), store::read_catalog(directory));
  const store::Catalog empty;
  const Backlog backlog(*job, empty, {}, "");

  fmt::print(
      "simulated:\nworkers  seconds  efficiency  master busy  MB/s saved  merge seconds  "
      "with it as a job  if all wait for it\n");
  for (const std::size_t workers : {16, 64, 256, 1024, 4096}) {
    const Simulated run = simulate(backlog, recorded, costs, workers);
    const double merge = run.bytes * costs.merged_byte;
    fmt::print("{:7} {:8.1f} {:10.1f}% {:11.1f}% {:11.0f} {:14.0f} {:16.1f}% {:18.1f}%\n", workers,
               run.seconds, 100 * run.work / (workers * run.seconds),
               100 * run.master / run.seconds, 1e-6 * run.bytes / run.seconds, merge,
               100 * run.work / (workers * run.seconds + merge),
               100 * run.work / (workers * (run.seconds + merge)));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
