#include <doctest/doctest.h>

#include <optional>
#include <thread>

#include "concurrent_fits.hpp"
#include "core/linalg/blas_permit.hpp"

extern "C" {
int openblas_get_parallel();
int omp_get_max_threads();
void omp_set_num_threads(int count);
}

TEST_CASE("under an OpenMP build of OpenBLAS, fits are right and leave the thread count alone") {
  REQUIRE(openblas_get_parallel() == 2);
  omp_set_num_threads(3);
  CHECK(eagl::test::wrong_concurrent_fits("gridge") == 0);
  CHECK(omp_get_max_threads() == 3);
}

TEST_CASE("each caller is kept to one OpenMP thread, and gets its own count back") {
  const auto call = [](int count, const auto& meanwhile) {
    omp_set_num_threads(count);
    std::optional<eagl::BlasPermit> permit(std::in_place);
    meanwhile();
    CHECK(omp_get_max_threads() == 1);
    permit.reset();
    CHECK(omp_get_max_threads() == count);
  };
  call(3, [&] { std::thread([&] { call(5, [] {}); }).join(); });
}
