#pragma once

#ifdef EAGL_HAS_HDF5

#include "io/formats/hdf5_node.hpp"
#include "io/formats/placement.hpp"

// Finding the matrix in an HDF5 file, and what AnnData keeps beside it.
namespace eagl::io {

struct Hdf5Matrix {
  std::string path;  // of the dataset, or of the group that holds a sparse one
  Array array;
  bool by_rows = true;  // for a sparse one: CSR and not CSC
};

Hdf5Matrix find_matrix(const Node& file, Opening& opening);

// A dataset, if it can be read and stays within the limits.
Node open_dataset(const Node& file, const std::string& path, const Opening& opening);

}  // namespace eagl::io

#endif
