#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "store/directory.hpp"

namespace eagl::store {

// The file was removed after it was listed, because its writer gathered it into a larger one.
struct Vanished : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A file that is read without HDF5, so that an error of the system is never taken for damage.
// A call that fails is tried again, and then throws Vanished or std::runtime_error.
class InputFile {
 public:
  explicit InputFile(Path path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  std::int64_t size() const;

  // Throws Damaged if the file ends before.
  void read(std::int64_t offset, void* data, std::size_t size) const;
  std::string bytes(std::int64_t offset, std::int64_t size) const;

 private:
  Path path_;
  int descriptor_;
};

// Raises the limit on open files as far as the system allows, and returns it.
std::size_t most_open_files();

}  // namespace eagl::store
