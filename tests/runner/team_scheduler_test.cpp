#include "runner/team_scheduler.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <set>

namespace eagl::runner {
namespace {

// 60 bytes in one process, 45 in each of two, 40 of three and 35 of six.
constexpr jobs::Cost kFiveFolds = {
    .seconds = 1, .memory_bytes = 60, .folds = 5, .bytes_per_fold = 5};

std::vector<Capacity> cluster_of(std::size_t hosts, std::size_t ranks_each, double bytes) {
  std::vector<Capacity> workers(hosts * ranks_each);
  for (std::size_t rank = 0; rank < workers.size(); ++rank) {
    workers[rank] = {.process_bytes = bytes, .host = rank / ranks_each, .host_bytes = bytes};
  }
  return workers;
}

using Sizes = std::vector<std::size_t>;

Sizes first_teams(std::int64_t batches, const std::vector<Capacity>& workers) {
  Sizes sizes;
  for (const Assignment& one :
       TeamScheduler(
           {{batches, kFiveFolds}}, [](const Ticket&) { return true; }, workers)
           .deal()) {
    sizes.push_back(one.workers.size());
  }
  return sizes;
}

TEST_CASE("spare workers share the folds of few batches, and many batches stay whole") {
  CHECK(first_teams(1, cluster_of(2, 1, 100)) == Sizes{2});
  CHECK(first_teams(1, cluster_of(9, 1, 100)) == Sizes{6});
  CHECK(first_teams(3, cluster_of(7, 1, 100)) == Sizes{3, 2, 2});
  CHECK(first_teams(7, cluster_of(7, 1, 100)).empty());
}

TEST_CASE("a team is as large as memory needs, and no larger than it allows") {
  CHECK(first_teams(100, cluster_of(7, 1, 42)) == Sizes{3, 3});
  CHECK(first_teams(1, cluster_of(1, 6, 100)) == Sizes{2});
  CHECK(first_teams(1, cluster_of(1, 6, 61)) == Sizes{1});
  CHECK(first_teams(1, cluster_of(2, 3, 50)) == Sizes{2});
  CHECK_THROWS_WITH_AS(first_teams(1, cluster_of(1, 6, 50)), doctest::Contains("more nodes"),
                       std::invalid_argument);
}

TEST_CASE("each large batch is dealt once, to workers that are in no other team") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const auto batches = static_cast<std::int64_t>(1 + random() % 12);
    TeamScheduler teams(
        {{batches, kFiveFolds}}, [](const Ticket&) { return true; },
        cluster_of(3 + random() % 4, 1 + random() % 3, 41.0 + random() % 15));
    std::vector<std::size_t> busy;
    std::multiset<std::int64_t> dealt;
    while (!teams.done()) {
      for (const auto& [ticket, workers] : teams.deal()) {
        dealt.insert(ticket.replication);
        for (const std::size_t worker : workers) {
          REQUIRE(std::ranges::count(busy, worker) == 0);
          busy.push_back(worker);
        }
      }
      REQUIRE_FALSE(busy.empty());
      std::swap(busy[random() % busy.size()], busy.back());
      teams.finish(busy.back());
      busy.pop_back();
    }
    CHECK(std::ssize(dealt) == batches);
    CHECK(std::ssize(std::set(dealt.begin(), dealt.end())) == batches);
  }
}

}  // namespace
}  // namespace eagl::runner
