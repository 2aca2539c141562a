// A BLAS that, like FlexiBLAS, loads its backend at the first call and keeps a thread count.
#include <dlfcn.h>

#include <atomic>

#include "core/linalg/lapack.hpp"

namespace {

std::atomic<int> threads = 1;
std::atomic<int> single_threaded_calls = 0;

template <class Function>
Function* backend(const char* name) {
  static void* const library = dlopen(EAGL_BACKEND, RTLD_NOW | RTLD_LOCAL);
  return reinterpret_cast<Function*>(dlsym(library, name));
}

}  // namespace

extern "C" {

int flexiblas_get_num_threads() {
  return threads;
}

void flexiblas_set_num_threads(int count) {
  threads = count;
}

int forwarded_on_one_thread() {
  return single_threaded_calls;
}

void dgemm_(const char* transpose_a, const char* transpose_b, const int* m, const int* n,
            const int* k, const double* alpha, const double* a, const int* lda, const double* b,
            const int* ldb, const double* beta, double* c, const int* ldc, std::size_t,
            std::size_t) {
  backend<decltype(dgemm_)>("dgemm_")(transpose_a, transpose_b, m, n, k, alpha, a, lda, b, ldb,
                                      beta, c, ldc, 1, 1);
}

void dsyevd_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
             double* values, double* work, const int* work_size, int* integer_work,
             const int* integer_work_size, int* info, std::size_t, std::size_t) {
  single_threaded_calls += threads == 1;
  backend<decltype(dsyevd_)>("dsyevd_")(job, triangle, n, a, lda, values, work, work_size,
                                        integer_work, integer_work_size, info, 1, 1);
}
}
