#include "runner/dispatcher.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <deque>
#include <memory>
#include <random>
#include <utility>

namespace eagl::runner {
namespace {

bool any_batch(const Ticket& /*ticket*/) {
  return true;
}

// Workers that take random turns, and whose messages wait in order. One that is frozen does
// nothing, one that is cut off computes but exchanges no messages, and one that is killed stays
// frozen. Worker 0 is the master's own, which is never any of those.
struct ToyCluster {
  enum Health { kWell, kFrozen, kCut, kKilled };
  struct ToyTeam {
    std::vector<std::size_t> workers;
    std::size_t joined = 0;
    bool led = false;  // to its end
    bool broken = false;
  };
  struct Order {
    enum { kWork, kDisband, kDrop } kind = kWork;
    Ticket ticket;
    std::shared_ptr<ToyTeam> team;
    bool stopped = false;
  };
  struct ToyWorker {
    Health health = kWell;
    bool dropping = false;
    std::deque<Order> inbox;
    std::vector<Order> held;
    std::deque<std::optional<Report>> outbox;  // nothing stands for rejoining
  };

  ToyCluster(const std::vector<Group>& groups, const std::vector<Capacity>& capacities)
      : roster(capacities),
        dispatcher(groups, 1, any_batch, capacities, roster),
        workers(capacities.size()) {}

  void obey(const Orders& orders) {
    for (const Fault& fault : orders.faults) {
      if (fault.set_aside) {
        workers[fault.worker].inbox.push_back({Order::kDrop});
      }
    }
    for (const std::size_t worker : orders.disbanded) {
      workers[worker].inbox.push_back({Order::kDisband});
    }
    for (const auto& [ticket, members] : orders.teams) {
      const auto team = std::make_shared<ToyTeam>(ToyTeam{members});
      for (const std::size_t worker : members) {
        give(worker, {Order::kWork, ticket, team});
      }
    }
    for (const auto& [worker, tickets] : orders.hands) {
      for (const Ticket& ticket : tickets) {
        give(worker, {Order::kWork, ticket});
      }
    }
  }

  void give(std::size_t worker, const Order& order) {
    REQUIRE(roster.works(worker));
    workers[worker].inbox.push_back(order);
  }

  static void read(ToyWorker& worker) {
    const Order order = worker.inbox.front();
    worker.inbox.pop_front();
    if (order.kind == Order::kWork) {
      worker.held.push_back(order);
      if (order.team) {
        ++order.team->joined;
      }
      return;
    }
    worker.dropping = worker.dropping || order.kind == Order::kDrop;
    for (Order& held : worker.held) {
      if (held.team) {
        held.stopped = held.team->broken = true;
      }
    }
  }

  // A team needs all of its members, who wait for their leader.
  void compute(std::size_t index, std::size_t place) {
    ToyWorker& worker = workers[index];
    const Order order = worker.held[place];
    const std::vector<std::size_t> all = order.team ? order.team->workers : std::vector{index};
    const bool leads = all.front() == index && !order.stopped;
    if (order.team && !order.stopped) {
      const auto well = [&](std::size_t one) { return workers[one].health == kWell; };
      if (leads ? order.team->broken || order.team->joined < all.size() ||
                      !std::ranges::all_of(all, well)
                : !order.team->led || !well(all.front())) {
        return;
      }
      order.team->led = true;
    }

    Report report{.ticket = order.ticket, .outcomes = leads ? 1 : 0, .blamed = index};
    for (const std::size_t member : all) {
      if (leads && !report.threw && throws(member, order.ticket)) {
        report = {order.ticket, 1, 1, true, member};
      }
    }
    if (leads && !report.threw) {
      computed.insert(order.ticket);
    }
    worker.outbox.emplace_back(report);
    worker.held.erase(worker.held.begin() + static_cast<std::ptrdiff_t>(place));
  }

  void hear(std::size_t index) {
    const std::optional<Report> report = workers[index].outbox.front();
    workers[index].outbox.pop_front();
    if (report) {
      obey(dispatcher.finish(index, {*report}));
    } else if (roster.standing(index) == Roster::kSilent) {
      obey(dispatcher.regain(index));
    }
  }

  void step(std::mt19937& random) {
    const std::size_t index = random() % workers.size();
    ToyWorker& worker = workers[index];
    const auto action = random() % 3;
    if (worker.health != kWell && roster.works(index) && random() % 20 == 0) {
      worker.inbox.push_back({Order::kDrop});
      obey(dispatcher.lose(index));
    } else if (action == 0 && worker.health == kWell && !worker.inbox.empty()) {
      read(worker);
    } else if (action == 1 && worker.health == kWell && !worker.outbox.empty()) {
      hear(index);
    } else if (action == 2 && (worker.health == kWell || worker.health == kCut)) {
      if (!worker.held.empty()) {
        compute(index, random() % worker.held.size());
      } else if (std::exchange(worker.dropping, false)) {
        worker.outbox.emplace_back();
      }
    }
  }

  // Changes the health of a worker so many times, and runs to the end.
  void run(std::mt19937& random, int changes) {
    obey(dispatcher.start());
    for (int steps = 0; !dispatcher.done() && !dispatcher.stranded() && steps < 100'000; ++steps) {
      if (changes > 0 && random() % 15 == 0) {
        --changes;
        Health& health = workers[1 + random() % (workers.size() - 1)].health;
        health = health == kWell ? static_cast<Health>(1 + random() % 3)
                                 : (health == kKilled ? kKilled : kWell);
      }
      step(random);
    }
  }

  Roster roster;
  Dispatcher dispatcher;
  std::vector<ToyWorker> workers;
  std::set<Ticket> computed;
  Scheduler::Suits throws = [](std::size_t, const Ticket&) { return false; };
};

std::vector<Capacity> workers_on_hosts(std::size_t hosts, std::size_t each, double bytes = 1e300) {
  std::vector<Capacity> workers(hosts * each);
  for (std::size_t rank = 0; rank < workers.size(); ++rank) {
    workers[rank] = {.process_bytes = bytes, .host = rank / each};
  }
  return workers;
}

// 60 bytes in one process, and 45 in each of two.
constexpr jobs::Cost kLargeBatch = {
    .seconds = 2, .memory_bytes = 60, .folds = 5, .bytes_per_fold = 5};

TEST_CASE("through freezes, kills, cuts and returns, every batch is computed and counts once") {
  for (unsigned seed = 1; seed <= 300; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const auto some = [&](unsigned most) { return static_cast<std::int64_t>(random() % most); };
    const std::vector<Group> groups = {{1 + some(3), kLargeBatch}, {some(2) * some(25), {1}}};
    const bool tight = seed % 3 == 0;
    const std::size_t hosts = 2 + random() % 4;
    ToyCluster cluster(groups, workers_on_hosts(hosts, 1 + random() % 2, tight ? 50 : 100));
    cluster.run(random, static_cast<int>(some(12)));

    if (cluster.dispatcher.stranded()) {
      REQUIRE((tight && cluster.roster.working() == 1));
      continue;
    }
    REQUIRE(cluster.dispatcher.done());
    REQUIRE(cluster.dispatcher.outcomes() == groups[0].replications + groups[1].replications);
    REQUIRE(std::ssize(cluster.computed) == cluster.dispatcher.outcomes());
  }
}

TEST_CASE("only the batches that fail everywhere have failed, and only a sick host is set aside") {
  for (unsigned seed = 1; seed <= 60; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const std::size_t each = 1 + seed % 2;
    const std::size_t sick = seed % 3;
    ToyCluster cluster({{60, {1}}}, workers_on_hosts(3, each));
    cluster.throws = [&](std::size_t worker, const Ticket& ticket) {
      return worker / each == sick || ticket.replication % 10 == 0;
    };
    cluster.run(random, 0);

    REQUIRE(cluster.dispatcher.done());
    REQUIRE(cluster.dispatcher.outcomes() == 60);
    REQUIRE(cluster.dispatcher.failed() == 6);
    REQUIRE(cluster.computed.size() == 54);
    for (std::size_t worker = 0; worker < 3 * each; ++worker) {
      REQUIRE(cluster.roster.works(worker) == (worker / each != sick));
    }
  }
}

TEST_CASE("two sick hosts cannot confirm each other's failures") {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    std::mt19937 random(seed);
    ToyCluster cluster({{60, {1}}}, workers_on_hosts(3, 1));
    cluster.throws = [](std::size_t worker, const Ticket&) { return worker > 0; };
    cluster.run(random, 0);
    REQUIRE(cluster.computed.size() == 60);
    REQUIRE(cluster.dispatcher.failed() == 0);
  }
}

TEST_CASE("sick and silent workers together never make a run hang or count twice") {
  for (unsigned seed = 1; seed <= 100; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    ToyCluster cluster({{6, kLargeBatch}, {20, {1}}}, workers_on_hosts(5, 1, 50));
    cluster.throws = [&](std::size_t worker, const Ticket& ticket) {
      return worker == seed % 5 || ticket.replication == 2;
    };
    cluster.run(random, 8);
    REQUIRE((cluster.dispatcher.stranded() ? cluster.roster.working() < 2
                                           : cluster.dispatcher.outcomes() == 26));
  }
}

TEST_CASE("a function that fails by chance once in a while sets no worker aside") {
  std::mt19937 random(1);
  ToyCluster cluster({{1000, {1}}}, workers_on_hosts(3, 1));
  int calls = 0;
  cluster.throws = [&](std::size_t, const Ticket&) { return ++calls % 50 == 0; };
  cluster.run(random, 0);
  CHECK(cluster.dispatcher.failed() == 0);
  CHECK(cluster.roster.working() == 3);
}

TEST_CASE("the time left is unknown until a user's function has run, and then follows its pace") {
  const std::vector<Capacity> workers = {{.threads = 2}};
  Roster roster(workers);
  Dispatcher dispatcher({{101, {.seconds = 1e-6, .of_function = true}}, {21, {0.1}}}, 2, any_batch,
                        workers, roster);
  const std::vector<Ticket> hand = dispatcher.start().hands.at(0).second;
  REQUIRE(hand.at(0).group == 0);

  dispatcher.finish(0, {{.ticket = hand.at(1), .seconds = 0.3}});
  CHECK_FALSE(dispatcher.seconds_left());
  dispatcher.finish(0, {{.ticket = hand[0], .seconds = 5}});
  CHECK(dispatcher.seconds_left().value_or(0) == doctest::Approx((100 * 5 + 20 * 0.3) / 2));
}

}  // namespace
}  // namespace eagl::runner
