#pragma once

#include "io/formats/opening.hpp"
#include "io/formats/signature.hpp"

namespace eagl::io {

// The content of gzip, bzip2, xz or zstd. Its expansion is measured against what has been read of
// `file`, the outermost layer.
Bytes::Pull decompress(Kind kind, Bytes& packed, const Bytes& file, const Opening& opening);

}  // namespace eagl::io
