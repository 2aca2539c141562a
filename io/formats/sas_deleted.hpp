#pragma once

#include <memory>

#include "io/formats/opening.hpp"

namespace eagl::io {

// The SAS data set itself, or a temporary copy without the rows that it marks as deleted.
std::shared_ptr<Seekable> without_deleted_rows(std::shared_ptr<Seekable> file, Opening& opening);

}  // namespace eagl::io
