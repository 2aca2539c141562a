#pragma once

#include <filesystem>

#include "store/directory.hpp"

namespace eagl {

// The path of a directory that is removed afterwards.
struct Scratch {
  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("eagl-" + store::random_token());
};

}  // namespace eagl
