#pragma once

#include <string>

#include "io/formats/placement.hpp"

// Cell Ranger writes a folder with matrix.mtx, and the names of its rows and columns in
// features.tsv (genes.tsv before version 3) and barcodes.tsv. Each may be gzipped, and GEO puts the
// sample's name before all three.
namespace eagl::io {

// The path itself, or the matrix in it if it is such a folder.
std::string matrix_in_folder(const std::string& path);

// Gives the array the names that lie beside its file, if there are any.
void add_gene_names(Array& array, Opening& opening);

}  // namespace eagl::io
