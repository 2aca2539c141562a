#pragma once

#include <cstddef>

namespace eagl {

// out = factor · left · right. Entry (i, t) of left is left[i × row_step + t × depth_step]. The
// other two are stored by columns: right without gaps, and out `stride` apart.
struct Product {
  int rows = 0;
  int columns = 0;
  int depth = 0;  // at least 1
  double factor = 1;
  const double* left = nullptr;
  std::ptrdiff_t row_step = 0;
  std::ptrdiff_t depth_step = 0;
  const double* right = nullptr;
  double* out = nullptr;
  std::ptrdiff_t stride = 0;

  // Whether entries below the diagonal that ends in the bottom right corner may be left unset.
  bool upper = false;

  bool adds = false;  // the product is added to `out`, and not put in its place
};

// On the calling thread. An entry's bits depend on its row of left and its column of right alone.
void multiply(const Product& product);

}  // namespace eagl
