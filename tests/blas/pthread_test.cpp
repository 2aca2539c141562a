#include <doctest/doctest.h>

#include <filesystem>
#include <optional>
#include <thread>

#include "concurrent_fits.hpp"
#include "core/linalg/blas_permit.hpp"

extern "C" {
int openblas_get_parallel();
int openblas_get_num_threads();
void openblas_set_num_threads(int count);
}

TEST_CASE("a threaded OpenBLAS has its thread count back after calls from several threads") {
  REQUIRE(openblas_get_parallel() == 1);
  openblas_set_num_threads(3);
  CHECK(eagl::test::wrong_concurrent_fits("gridge") == 0);
  CHECK(openblas_get_num_threads() == 3);
}

TEST_CASE("a threaded OpenBLAS takes callers side by side, on one thread until the last has left") {
  openblas_set_num_threads(3);
  std::optional<eagl::BlasPermit> permit(std::in_place);
  std::thread([] { const eagl::BlasPermit other; }).join();
  CHECK(openblas_get_num_threads() == 1);
  permit.reset();
  CHECK(openblas_get_num_threads() == 3);
}

TEST_CASE("a thread count that the host sets during a call stays") {
  openblas_set_num_threads(3);
  std::optional<eagl::BlasPermit> permit(std::in_place);
  openblas_set_num_threads(2);
  permit.reset();
  CHECK(openblas_get_num_threads() == 2);
}

TEST_CASE("OpenBLAS's own threads end when they are dismissed, and the fits stay right") {
  const auto threads = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  openblas_set_num_threads(4);
  const auto before = threads();
  eagl::dismiss_blas_threads();
  CHECK(threads() < before);
  CHECK(eagl::test::wrong_concurrent_fits("gridge") == 0);
  CHECK(openblas_get_num_threads() == 1);
}
