#pragma once

#include "io/formats/signature.hpp"

namespace eagl::io {

// An SPSS, Stata or SAS file as text for the text reader: the names, and a line for each case.
Bytes::Pull statistical_file_as_text(Kind kind, Bytes& bytes, Opening& opening);

}  // namespace eagl::io
