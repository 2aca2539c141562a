#pragma once

namespace eagl {

// Replaces (x, y) by (cosine x + sine y, cosine y - sine x).
struct PlaneRotation {
  double cosine;
  double sine;
};

// A strip is `rows` rows of a matrix, stored by columns and aligned to 64 bytes. Each
// kernel treats its rows alike and apart.
struct EigenKernels {
  int rows;

  // A -= v w' + w v' and then y = A u, over the first `columns` columns. The strip holds the rows
  // of A from `row` on.
  void (*update_and_multiply)(const double* v, const double* w, const double* u, int row,
                              int columns, double* strip, double* y);

  // A -= A u u', over the first `columns` columns.
  void (*reflect)(const double* u, int columns, double* strip);

  // Rotates columns (last, last - 1), then (last - 1, last - 2), and so on to (first + 1, first).
  void (*rotate)(const PlaneRotation* rotations, int first, int last, double* strip);
};

EigenKernels eigen_kernels();

}  // namespace eagl
