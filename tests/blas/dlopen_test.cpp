#include <dlfcn.h>
#include <doctest/doctest.h>

#include "concurrent_fits.hpp"

extern "C" {
int flexiblas_get_num_threads();
void flexiblas_set_num_threads(int count);
int forwarded_on_one_thread();
}

TEST_CASE(
    "an OpenBLAS that is loaded by dlopen at the first call gives every thread the right fit") {
  REQUIRE(dlsym(RTLD_DEFAULT, "openblas_get_parallel") == nullptr);
  flexiblas_set_num_threads(4);
  CHECK(eagl::test::wrong_concurrent_fits("gridge") == 0);
  CHECK(forwarded_on_one_thread() > 0);
  CHECK(flexiblas_get_num_threads() == 4);
}
