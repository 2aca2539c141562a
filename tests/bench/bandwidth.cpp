// The main kernel, a linear combination of columns of W, beside the rate at which this machine can
// read a matrix of the same size straight through.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/linalg/random.hpp"
#include "core/solver/dense/simd.hpp"

namespace {

template <class Work>
double gigabytes_per_second(double bytes, const Work& work) {
  const int repeats = static_cast<int>(2e8 / bytes) + 1;
  double best = 0;
  for (int trial = 0; trial < 9; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    for (int repeat = 0; repeat < repeats; ++repeat) {
      work();
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best = std::max(best, repeats * bytes / taken.count() / 1e9);
  }
  return best;
}

void compare(int p) {
  constexpr std::size_t kTerms = 20;
  const std::size_t stride = eagl::column_stride<float>(p);
  const int length = eagl::padded<float>(p);
  eagl::Buffer<float> matrix;
  eagl::Buffer<float> out;
  std::fill_n(matrix.reserve(stride * p), stride * p, 1.0F);
  out.reserve(stride);

  eagl::RandomStream stream(1, "bandwidth", {p}, "columns");
  std::vector<int> columns(kTerms * p);
  for (int& column : columns) {
    column = static_cast<int>(stream.below(p));
  }
  const std::vector<float> factors(kTerms, 0.5F);
  const auto combine = eagl::sweep_kernels<float>().combine;
  const double kernel = gigabytes_per_second(4.0 * length * kTerms * p, [&] {
    for (int j = 0; j < p; ++j) {
      combine({matrix.data(), stride, &columns[j * kTerms], kTerms}, factors.data(), length,
              out.data());
    }
  });

  // The C library's search for a byte that is not there is a tuned read of every byte.
  const std::size_t bytes = sizeof(float) * stride * p;
  const void* volatile start = matrix.data();
  const void* volatile found = nullptr;
  const double read = gigabytes_per_second(static_cast<double>(bytes),
                                           [&] { found = std::memchr(start, 7, bytes); });
  std::printf("p = %d, W of %.2f MB: kernel %.0f GB/s, plain read %.0f GB/s (%.0f%%)%s\n", p,
              static_cast<double>(bytes) / 1e6, kernel, read, 100 * kernel / read,
              found != nullptr ? ", cut short" : "");
}

}  // namespace

int main() {
  std::printf("%s\n", eagl::simd_target());
  for (const int p : {200, 1000, 2000, 6000}) {
    compare(p);
  }
}
