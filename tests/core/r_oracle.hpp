#pragma once

#include <doctest/doctest.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl::test {

// With EAGL_NO_SKIPS set, no test is skipped, so one that lacks its package fails.
inline bool lacks_r_package(const std::string& package) {
  if (std::getenv("EAGL_NO_SKIPS") != nullptr) {
    return false;
  }
  const std::string command =
      "Rscript --default-packages=base -e 'find.package(\"" + package + "\")' > /dev/null 2>&1";
  return std::system(command.c_str()) != 0;
}

// Evaluates an R expression of the matrix `x` that gives `count` numbers.
inline Vector evaluate_in_r(const std::string& expression, const Matrix& x, Index count) {
  const auto folder =
      std::filesystem::temp_directory_path() / ("eagl-r-" + std::to_string(getpid()));
  std::filesystem::create_directories(folder);
  std::ofstream(folder / "in", std::ios::binary)
      .write(reinterpret_cast<const char*>(x.data()), x.size() * sizeof(double));
  std::ofstream(folder / "script.R")
      << "x <- matrix(readBin('in', 'double', " << x.size() << "), " << x.rows() << ")\n"
      << "writeBin(as.double(" << expression << "), 'out')\n";
  REQUIRE(std::system(("cd '" + folder.string() + "' && Rscript script.R").c_str()) == 0);

  Vector result(count);
  REQUIRE(std::filesystem::file_size(folder / "out") == count * sizeof(double));
  std::ifstream(folder / "out", std::ios::binary)
      .read(reinterpret_cast<char*>(result.data()), count * sizeof(double));
  std::filesystem::remove_all(folder);
  return result;
}

}  // namespace eagl::test
