#include <doctest/doctest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <latch>
#include <thread>

#include "../core/objectives.hpp"
#include "core/linalg/blas_permit.hpp"
#include "eagl/fit.hpp"

namespace eagl::test {
namespace {

Rows view_of(const Matrix& rows) {
  return {{rows.data(), rows.data() + rows.size()}, rows.rows(), rows.cols(), Order::column_major};
}

TEST_CASE("a watcher runs on the caller's thread, sees progress, and can end the call") {
  const Matrix rows = random_rows(60, 30, 1);
  const Arguments endless = {{"bootstrap", 1'000'000}};
  const std::thread::id caller = std::this_thread::get_id();
  Progress last;
  const auto watch = [&](const Progress& progress) {
    CHECK(std::this_thread::get_id() == caller);
    last = progress;
    return progress.stage != "bootstrap" || progress.done == 0;
  };
  CHECK_THROWS_AS(fit(view_of(rows), endless, {.watch = watch}), Interrupted);
  CHECK(last.total == 1'000'000);

  const auto fails = [](const Progress&) -> bool { throw std::domain_error("the host's own"); };
  CHECK_THROWS_AS(fit(view_of(rows), endless, {.watch = fails}), std::domain_error);
}

TEST_CASE("threads, a watcher and a fork leave the bits as they are") {
  const Matrix rows = random_rows(60, 40, 2);
  const SparseSymmetric expected = fit(view_of(rows)).precision;
  CHECK((fit(view_of(rows), {}, {.threads = 1}).precision == expected));
  CHECK((fit(view_of(rows), {}, {.watch = [](const Progress&) { return true; }, .threads = 2})
             .precision == expected));

  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(fit(view_of(rows)).precision == expected ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

TEST_CASE("a child that is forked while another thread is inside LAPACK may call it") {
  std::latch inside(1);
  std::latch forked(1);
  const std::jthread other([&] {
    const BlasPermit permit;
    inside.count_down();
    forked.wait();
  });
  inside.wait();

  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    const BlasPermit permit;
    _exit(0);
  }
  forked.count_down();
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

TEST_CASE("a path has each gamma of its grid in the given order, as single fits have them") {
  const Matrix rows = random_rows(30, 12, 3);
  const std::vector<double> grid = {0.1, 0.4, 0.2, 0.4};
  const PathResult found = path(view_of(rows), {{"grid", grid}, {"tol", 1e-10}});
  REQUIRE(found.points.size() == grid.size());
  for (std::size_t k = 0; k < grid.size(); ++k) {
    const Result alone = fit(view_of(rows), {{"gamma", grid[k]}, {"tol", 1e-10}});
    CHECK(found.points[k].gamma == grid[k]);
    CHECK(found.points[k].converged);
    CHECK((to_dense(found.points[k].precision) - to_dense(alone.precision)).norm() < 1e-7);
  }
  CHECK_THROWS_AS(path(view_of(rows), {{"method", "naive"}}), InvalidInput);
  CHECK_THROWS_AS(path(view_of(rows), {{"bootstrap", 10}}), InvalidInput);
}

TEST_CASE("without a grid, a path holds the estimate that a fit selects") {
  const Matrix rows = random_rows(40, 12, 4);
  for (const char* method : {"eagl", "eagl-plus", "scad"}) {
    const Result chosen = fit(view_of(rows), {{"method", method}});
    const PathResult found = path(view_of(rows), {{"method", method}});
    const auto point = std::ranges::find(found.points, chosen.gamma, &PathPoint::gamma);
    REQUIRE(point != found.points.end());
    CHECK((to_dense(point->precision) - to_dense(chosen.precision)).norm() < 1e-2);
  }
}

}  // namespace
}  // namespace eagl::test
