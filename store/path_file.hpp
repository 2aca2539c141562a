#pragma once

#include <functional>

#include "store/directory.hpp"

// The state of a path that is under way, in progress/. It is far too large to encode first, and any
// thread writes it, so it is a plain run of bytes and their XXH64.
namespace eagl::store {

// Calls `bytes(data, size)` for each piece in turn, to be written or to be filled.
using Pieces = std::function<void(const std::function<void(void*, std::size_t)>& bytes)>;

// Throws std::runtime_error if it cannot.
void write_path_file(Draft& draft, const Pieces& pieces);

// Returns false for a file that is missing, unreadable or wrong: its work can be done again.
bool read_path_file(const Path& file, const Pieces& pieces);

}  // namespace eagl::store
