#include <doctest/doctest.h>
#include <tbb/parallel_for.h>

#include <cmath>

#include "../study_folder.hpp"
#include "jobs/kinds/truth_cache.hpp"
#include "jobs/outcomes.hpp"

namespace eagl::jobs {
namespace {

const std::atomic<bool> kNever = false;

Outcome run_alone(const Job& job, std::int64_t replication, const std::string& method) {
  return job.run({.replication = replication, .methods = {method}}, kNever).at(0);
}

TEST_CASE("an estimate depends on its replication and not on the other methods") {
  const auto job = StudyFolder().load(kSmallStudy);
  const auto both = job->run({.replication = 2, .methods = {"glasso", "eagl"}}, kNever);
  const Table& together = both.at(1).tables.at("estimates/entries");
  CHECK(run_alone(*job, 2, "eagl").tables.at("estimates/entries") == together);
  CHECK(run_alone(*job, 3, "eagl").tables.at("estimates/entries") != together);
}

TEST_CASE("the key estimates decides which estimates are stored") {
  const auto stored = [](const std::string& choice, std::int64_t replication) {
    const auto job = StudyFolder().load(
        kSmallStudy, {"estimates=" + choice, "method.eagl.grid=[0.4, 0.2, 0.1]", "select=bic"});
    Outcome outcome = run_alone(*job, replication, "eagl");
    return column<std::string>(outcome.tables["estimates/index"], "selector");
  };
  using Selectors = std::vector<std::string>;
  CHECK(stored("none", 1).empty());
  CHECK(stored("2", 2) == Selectors{"bic"});
  CHECK(stored("2", 3).empty());
  CHECK(stored("selected", 3) == Selectors{"bic"});
  CHECK(stored("path", 3) == Selectors{"bic", "path", "path", "path"});
}

TEST_CASE("gamma_factor multiplies sqrt(log p / n)") {
  const auto job = StudyFolder().load(kSmallStudy, {"method.eagl.gamma_factor=2"});
  Outcome outcome = run_alone(*job, 1, "eagl");
  CHECK(column<double>(outcome.tables["results"], "gamma").at(0) ==
        doctest::Approx(2 * std::sqrt(std::log(8.0) / 30)));
}

TEST_CASE("a problem without a solution fails with its reason") {
  const auto job = StudyFolder().load(kSmallStudy, {"n=5", "method.glasso.gamma=0"});
  const Outcome outcome = run_alone(*job, 1, "glasso");
  CHECK_FALSE(outcome.failure.empty());
  CHECK(outcome.tables.empty());
}

TEST_CASE("a stopped batch has no outcomes") {
  const std::atomic<bool> stopped = true;
  CHECK(StudyFolder().load(kSmallStudy)->run({.methods = {"eagl"}}, stopped).empty());
}

TEST_CASE("a method that throws does not take its family with it") {
  const auto outcomes = outcomes_of({"good", "bad"}, [](const std::vector<std::string>& methods) {
    if (methods.back() == "bad") {
      throw std::runtime_error("why");
    }
    return std::vector{Outcome{.method = methods.front()}};
  });
  REQUIRE(outcomes.size() == 2);
  CHECK(outcomes[0].failure.empty());
  CHECK(outcomes[1].failure == "why");
}

TEST_CASE("an unconverged estimate keeps its row and fails; an indefinite one does not fail") {
  Outcome unconverged = to_outcome("m", {.selections = {{.status = Status::not_converged}}}, true);
  CHECK_FALSE(unconverged.failure.empty());
  CHECK(column<std::string>(unconverged.tables["results"], "status").at(0) == "not_converged");
  CHECK(to_outcome("m", {.selections = {{.positive_definite = false}}}, true).failure.empty());
}

TEST_CASE("a true matrix is computed once, and forgotten beyond the budget unless in use") {
  std::atomic<int> calls = 0;
  const auto generate = [&](std::size_t) {
    ++calls;
    tbb::parallel_for(0, 1000, [](int) {});
    return SparseSymmetric{1, {{0, 0, 1}}};
  };

  TruthCache roomy(4, generate, 1e6);
  tbb::parallel_for(0, 400, [&](int i) { roomy.get(i % 4); });
  CHECK(calls == 4);

  TruthCache tight(4, generate, 0);
  const auto held = tight.get(0);
  const std::weak_ptr<const Truth> dropped = tight.get(1);
  tight.get(2);
  CHECK(dropped.expired());
  CHECK(tight.get(0) == held);
}

}  // namespace
}  // namespace eagl::jobs
