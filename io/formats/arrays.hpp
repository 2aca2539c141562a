#pragma once

#include "io/formats/opening.hpp"

// The formats that hold a matrix of numbers, which never pass through text.
namespace eagl::io {

Data read_npy(Bytes& bytes, Opening& opening);
Data read_matrix_market(Bytes& bytes, Opening& opening);

// A dataset, or a matrix of AnnData's with its names.
Data read_hdf5(Bytes& bytes, Opening& opening);

}  // namespace eagl::io
