#include "runner/run.hpp"

#include <doctest/doctest.h>
#include <spdlog/spdlog.h>
#include <tbb/parallel_for.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "../store/scratch.hpp"
#include "runner/status.hpp"
#include "store/reader.hpp"

namespace eagl::runner {
namespace {

using namespace std::chrono_literals;

// Each outcome is one row, whose value is its replication.
struct FakeJob : jobs::Job {
  jobs::Plan own_plan = {{{"m", 10, 2}}, {6}, {{"a", "b"}, {"c"}}, {"a", "b", "c"}};
  std::map<std::string, std::string> own_definitions = {
      {"seed", "1"}, {"method.a.alpha", "0.5"}, {"method.c.alpha", "0.5"}};
  double memory_bytes = 1;
  std::function<void(const jobs::Batch&, const std::atomic<bool>&)> during_batch;
  std::shared_ptr<std::atomic<int>> computed = std::make_shared<std::atomic<int>>();

  const jobs::Plan& plan() const override { return own_plan; }
  jobs::Cost cost(std::size_t, std::size_t) const override { return {1, memory_bytes}; }
  std::map<std::string, std::string> definitions() const override { return own_definitions; }
  std::map<std::string, std::string> defaults() const override {
    return {{"na", "none"}, {"method.a.power", "1"}};
  }
  std::map<std::string, std::string> attributes() const override { return {{"kind", "fake"}}; }
  Tables study_tables() const override { return {}; }
  Tables setting_tables(std::size_t) const override { return {}; }

  std::vector<jobs::Outcome> run(const jobs::Batch& batch,
                                 const std::atomic<bool>& stop) const override {
    if (during_batch) {
      during_batch(batch, stop);
    }
    std::vector<jobs::Outcome> outcomes;
    for (const std::string& method : stop ? Strings() : batch.methods) {
      ++*computed;
      outcomes.push_back({method, "", {{"results", {{"value", Integers{batch.replication}}}}}});
    }
    return outcomes;
  }
};

struct Fixture {
  Fixture() { spdlog::set_level(spdlog::level::off); }

  Summary go() {
    *job.computed = 0;
    return run([this](bool) { return std::make_unique<FakeJob>(job); }, options);
  }

  store::Reader results() const { return store::Reader(options.directory / "results.h5"); }
  int computed() const { return *job.computed; }

  Scratch scratch;
  FakeJob job;
  Options options = {.directory = scratch.path, .threads = 2};
};

void fail_c(const jobs::Batch& batch, const std::atomic<bool>& /*stop*/) {
  if (batch.methods.front() == "c") {
    throw std::runtime_error("no luck");
  }
}

TEST_CASE_FIXTURE(Fixture, "more replications and methods compute only what is new") {
  go();
  CHECK(computed() == 18);
  go();
  CHECK(computed() == 0);

  job.own_plan = {{{"m", 10, 2}}, {7}, {{"a", "d", "b"}, {"c"}}, {"a", "d", "b", "c"}};
  go();
  CHECK(computed() == 6 + 4);
  CHECK(results().column("results", "value") == results().column("results", "replication"));
  CHECK(std::get<Strings>(results().column("results", "method", 0, 4)) == job.own_plan.methods);
}

TEST_CASE_FIXTURE(Fixture, "an option that a store lacks has its default there") {
  go();
  for (const char* name : {"na", "method.a.power", "method.a.without_default"}) {
    job.own_definitions[name] = "2";
    CHECK_THROWS_WITH_AS(go(), doctest::Contains(name), std::invalid_argument);
    job.own_definitions.erase(name);
  }

  job.own_definitions.insert({{"na", "none"}, {"method.a.power", "1"}, {"method.new.power", "2"}});
  go();
  CHECK(computed() == 0);

  job.own_definitions.erase("method.a.alpha");
  CHECK_THROWS_AS(go(), std::invalid_argument);
}

TEST_CASE_FIXTURE(Fixture, "shards cover the study between them, even if their number changes") {
  options.shard = Shard{1, 2};
  CHECK(go().results.empty());
  CHECK(computed() == 9);

  int rest = 0;
  for (int index = 1; index <= 3; ++index) {
    options.shard = Shard{index, 3};
    go();
    rest += computed();
  }
  CHECK(rest == 9);
  CHECK(merge_directory(scratch.path).value_or(Status::Counts()).done == 18);
}

TEST_CASE_FIXTURE(Fixture, "a batch that throws is recorded, spares the rest, and is tried again") {
  job.during_batch = fail_c;
  CHECK(go().failed == 6);
  CHECK(results().rows("results") == 12);
  CHECK(std::get<Strings>(results().column("failures", "reason")) == Strings(6, "no luck"));
  CHECK(read_status(scratch.path).failures.at(0).task == "m/10/2/1/c");

  job.during_batch = {};
  CHECK(go().failed == 0);
  CHECK(computed() == 6);
  CHECK_FALSE(results().has("failures"));
}

TEST_CASE_FIXTURE(Fixture, "only a definition that stored results depend on is fixed") {
  job.during_batch = fail_c;
  go();
  job.during_batch = {};
  job.own_definitions["method.c.alpha"] = "0.7";
  CHECK(go().failed == 0);

  job.own_definitions["method.c.alpha"] = "0.5";
  CHECK_THROWS_WITH_AS(go(), doctest::Contains("method.c.alpha was 0.7 and is now 0.5"),
                       std::invalid_argument);
  options.overwrite = true;
  go();
  CHECK(computed() == 18);
}

TEST_CASE_FIXTURE(Fixture, "a signal saves what is finished, and the next run does the rest") {
  options.threads = 1;
  job.during_batch = [](const jobs::Batch& batch, const std::atomic<bool>&) {
    if (batch.replication == 4) {
      std::raise(SIGUSR1);
    }
  };
  CHECK(go().interrupted);
  CHECK(read_status(scratch.path).total.done == 6);

  job.during_batch = {};
  CHECK_FALSE(go().interrupted);
  CHECK(computed() == 12);
}

TEST_CASE_FIXTURE(Fixture, "a run that stored nothing does not bind the directory") {
  job.during_batch = [](const jobs::Batch&, const std::atomic<bool>&) { std::raise(SIGTERM); };
  CHECK(go().interrupted);

  job = FakeJob();
  job.own_definitions["seed"] = "2";
  job.own_plan.replications[0] = 1;
  go();
  CHECK(results().attributes().at("complete") == "1");
}

TEST_CASE_FIXTURE(Fixture, "batches too large to share the memory run one at a time") {
  std::atomic<int> running = 0;
  std::atomic<bool> overlapped = false;
  job.during_batch = [&](const jobs::Batch&, const std::atomic<bool>&) {
    if (++running > 1) {
      overlapped = true;
    }
    std::this_thread::sleep_for(2ms);
    --running;
  };
  job.memory_bytes = 1e18;
  go();
  CHECK_FALSE(overlapped);
}

TEST_CASE_FIXTURE(Fixture, "spare threads help inside a lone batch") {
  job.own_plan = {{{"m", 10, 2}}, {1}, {{"a"}}, {"a"}};
  options.threads = 3;
  std::atomic<int> arrived = 0;
  std::atomic<int> met = 0;
  job.during_batch = [&](const jobs::Batch&, const std::atomic<bool>&) {
    tbb::parallel_for(0, 3, [&](int) {
      ++arrived;
      for (int wait = 0; wait < 5000 && arrived < 3; ++wait) {
        std::this_thread::sleep_for(1ms);
      }
      met += arrived == 3 ? 1 : 0;
    });
  };
  go();
  CHECK(met == 3);
}

}  // namespace
}  // namespace eagl::runner
