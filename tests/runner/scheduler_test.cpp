#include "runner/scheduler.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <set>

#include "runner/resources.hpp"

namespace eagl::runner {
namespace {

bool everything(const Ticket& /*ticket*/) {
  return true;
}

std::vector<std::int64_t> threads_of(const Shares& shares) {
  std::vector<std::int64_t> threads(shares.capacities.size());
  std::ranges::transform(shares.capacities, threads.begin(), &Capacity::threads);
  return threads;
}

TEST_CASE("every wanted batch is dealt once, expensive first, in whatever order batches finish") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<Group> groups(1 + random() % 6);
    std::set<Ticket> wanted;
    for (std::size_t index = 0; index < groups.size(); ++index) {
      groups[index] = {static_cast<std::int64_t>(random() % 30),
                       {0.01 * (random() % 100), 1.0 * (random() % 8)}};
      for (std::int64_t replication = 1; replication <= groups[index].replications; ++replication) {
        if (random() % 3 != 0) {
          wanted.insert({index, replication});
        }
      }
    }
    std::vector<Capacity> workers(1 + random() % 5);
    for (Capacity& worker : workers) {
      worker = {static_cast<std::int64_t>(1 + random() % 4), 6};
    }

    Scheduler scheduler(
        groups, [&](const Ticket& ticket) { return wanted.contains(ticket); }, workers);
    std::vector<std::pair<std::size_t, Ticket>> held;
    std::multiset<Ticket> dealt;
    double cheapest = 1e9;
    const auto hold = [&](std::size_t worker, const std::vector<Ticket>& tickets) {
      for (const Ticket& ticket : tickets) {
        held.emplace_back(worker, ticket);
        dealt.insert(ticket);
        cheapest = std::min(cheapest, groups[ticket.group].cost.seconds);
      }
    };
    const auto hands = scheduler.start();
    for (std::size_t worker = 0; worker < workers.size(); ++worker) {
      hold(worker, hands[worker]);
    }

    while (!held.empty()) {
      REQUIRE_FALSE(scheduler.done());
      std::swap(held[random() % held.size()], held.back());
      const auto [worker, ticket] = held.back();
      held.pop_back();
      scheduler.finish(worker, ticket);

      const std::vector<Ticket> more = scheduler.refill(worker);
      REQUIRE((more.empty() || groups[more.front().group].cost.seconds <= cheapest));
      hold(worker, more);
    }
    REQUIRE(scheduler.done());
    REQUIRE(std::ranges::equal(dealt, wanted));
  }
}

TEST_CASE("a few batches are spread over the workers, not piled on the first") {
  Scheduler scheduler({{3, {1}}}, everything, {{8}, {8}, {8}});
  for (const auto& hand : scheduler.start()) {
    CHECK(hand.size() == 1);
  }
}

TEST_CASE("a worker holds a spare batch only while there is plenty left") {
  CHECK(Scheduler({{1000, {1}}}, everything, {{2}, {2}}).start()[0].size() == 4);
  CHECK(Scheduler({{8, {1}}}, everything, {{2}, {2}}).start()[0].size() == 2);
}

TEST_CASE("cheap batches do not queue behind a long one") {
  const auto hands = Scheduler({{1, {100}}, {500, {0.1}}}, everything, {{1}, {1}}).start();
  CHECK(hands[0].size() == 1);
}

TEST_CASE("a worker gets no more batches than fit in its memory, but always one") {
  CHECK(Scheduler({{8, {1, 4e9}}}, everything, {{8, 9e9}}).start()[0].size() == 2);
  CHECK(Scheduler({{8, {1, 4e9}}}, everything, {{8, 1e9}}).start()[0].size() == 1);
}

TEST_CASE("ranks share the CPUs that their masks have in common, host by host") {
  const std::vector<Placement> ranks = {
      {"a", {0, 1, 2, 3, 4, 5}}, {"a", {0, 1, 2, 3, 4, 5}}, {"a", {6}}, {"b", {0, 1, 2, 3}}};
  const Shares shares = share_out(ranks, {}, {});
  CHECK(threads_of(shares) == std::vector<std::int64_t>{3, 3, 1, 4});
  CHECK(shares.warning.empty());
}

TEST_CASE("--threads comes before Slurm's allocation, and that before the mask") {
  const std::vector<Placement> ranks(2, {"a", {0, 1, 2, 3, 4, 5, 6, 7}});
  CHECK(share_out(ranks, 3, {2, 2}).capacities[0].threads == 3);
  CHECK(share_out(ranks, {}, {2, 2}).capacities[0].threads == 2);
  CHECK(share_out(ranks, {}, {6, 1}).capacities[0].threads == 3);  // two ranks in one task
  CHECK(share_out({{"a", {0, 1, 2, 3}, 2}}, {}, {}).capacities[0].threads == 2);
}

TEST_CASE("a rank bound to fewer cores than its threads is warned of") {
  CHECK(share_out({{"a", {0}}}, 4, {}).warning.find("--bind-to none") != std::string::npos);
}

}  // namespace
}  // namespace eagl::runner
