// bench_correlations METHOD ROWS N OUT reads a matrix of N rows as doubles, by columns, and writes
// its correlations to OUT. It prints the least processor seconds on one thread. correlations.py
// runs it.
#include "core/sample/correlations/correlations.hpp"

#include <tbb/global_control.h>

#include <algorithm>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

eagl::Matrix correlate(const std::string& method, const eagl::Matrix& rows) {
  if (method == "spearman") {
    return eagl::spearman_correlations(rows, nullptr);
  }
  if (method == "kendall") {
    return eagl::kendall_correlations(rows, nullptr);
  }
  std::vector<bool> ordinal;
  for (const auto& column : rows.colwise()) {
    ordinal.push_back(eagl::is_ordinal({column.data(), static_cast<std::size_t>(column.size())}));
  }
  return eagl::polychoric_correlations(rows, ordinal, nullptr);
}

double processor_seconds() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 5) {
    throw std::invalid_argument("usage: bench_correlations METHOD ROWS N OUT");
  }
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  const eagl::Index n = std::stol(argv[3]);
  eagl::Matrix rows(n, std::filesystem::file_size(argv[2]) / sizeof(double) / n);
  std::ifstream(argv[2], std::ios::binary)
      .read(reinterpret_cast<char*>(rows.data()), rows.size() * sizeof(double));

  eagl::Matrix correlations;
  double least = std::numeric_limits<double>::infinity();
  for (const double end = processor_seconds() + 0.1; processor_seconds() < end;) {
    const double start = processor_seconds();
    correlations = correlate(argv[1], rows);
    least = std::min(least, processor_seconds() - start);
  }
  std::ofstream(argv[4], std::ios::binary)
      .write(reinterpret_cast<const char*>(correlations.data()),
             correlations.size() * sizeof(double));
  std::cout << least << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
