#include <doctest/doctest.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "concurrent_fits.hpp"
#include "core/linalg/lapack.hpp"

namespace {

std::atomic<int> calls = 0;
std::atomic<int> inside = 0;
std::atomic<int> overlaps = 0;

}  // namespace

// Two callers seldom collide inside OpenBLAS, so the linker sends each call through a counter.
extern "C" {
int openblas_get_parallel();
decltype(dsyevd_) real_dsyevd __asm__("__real_dsyevd_");
decltype(dsyevd_) counted_dsyevd __asm__("__wrap_dsyevd_");

void counted_dsyevd(const char* job, const char* triangle, const int* n, double* a, const int* lda,
                    double* values, double* work, const int* work_size, int* integer_work,
                    const int* integer_work_size, int* info, std::size_t, std::size_t) {
  ++calls;
  overlaps += inside++ > 0;
  std::this_thread::sleep_for(std::chrono::milliseconds(100));  // lets the others catch up
  real_dsyevd(job, triangle, n, a, lda, values, work, work_size, integer_work, integer_work_size,
              info, 1, 1);
  --inside;
}
}

TEST_CASE("a static serial OpenBLAS gets one caller at a time, and every thread the right fit") {
  REQUIRE(openblas_get_parallel() == 0);
  CHECK(eagl::test::wrong_concurrent_fits("eagl") == 0);
  CHECK(calls == 0);
  CHECK(eagl::test::wrong_concurrent_fits("gridge") == 0);
  CHECK(calls > 0);
  CHECK(overlaps == 0);
}
