#pragma once

#include <string>

namespace eagl {

// Held around each call into LAPACK, on the calling thread. It waits while as many threads are
// inside the library as it is documented to take, which is one for a library that we do not know.
// A library with threads of its own is kept to the calling thread, so that its bits do not depend
// on their number, and gets its thread count back afterwards.
class BlasPermit {
 public:
  BlasPermit();
  ~BlasPermit();
  BlasPermit(const BlasPermit&) = delete;
  BlasPermit& operator=(const BlasPermit&) = delete;

 private:
  int own_threads_ = 0;  // the count to restore, where each thread has its own
};

// For a program that has the library to itself, at its start. The library's own threads are never
// used, but would keep every other core busy for their first tenth of a second.
void dismiss_blas_threads();

// The kernels that the library chose for this CPU; empty if it does not say.
std::string blas_kernels();

}  // namespace eagl
