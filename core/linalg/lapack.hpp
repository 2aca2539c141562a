#pragma once

#include <cstddef>

// The trailing arguments are the lengths that Fortran passes with each string.
extern "C" {
void dgemm_(const char* transpose_a, const char* transpose_b, const int* m, const int* n,
            const int* k, const double* alpha, const double* a, const int* lda, const double* b,
            const int* ldb, const double* beta, double* c, const int* ldc, std::size_t,
            std::size_t);
void dsyevd_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
             double* values, double* work, const int* work_size, int* integer_work,
             const int* integer_work_size, int* info, std::size_t, std::size_t);
}
