#pragma once

#include "io/formats/data_frame.hpp"

namespace eagl::io {

// Arrow's libraries are large, and few systems have them outside Python. So eagl does not link
// them, and runs read_parquet.py in the user's Python.
DataFrame read_parquet(Bytes& bytes, Opening& opening);

}  // namespace eagl::io
