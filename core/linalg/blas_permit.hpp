#pragma once

namespace eagl {

// Held around each call into BLAS or LAPACK. It keeps the library on the calling thread, and waits
// while as many threads are inside it as it can safely take.
class BlasPermit {
 public:
  BlasPermit();
  ~BlasPermit();
  BlasPermit(const BlasPermit&) = delete;
  BlasPermit& operator=(const BlasPermit&) = delete;
};

// How many threads may hold a permit at once.
int blas_concurrency();

}  // namespace eagl
