// bench_read_file FILE [--transpose] prints the processor seconds and the peak resident kilobytes
// of reading a data file. reader.py runs it.
#include <ctime>
#include <fstream>
#include <iostream>

#include "io/reader.hpp"

int main(int argc, char** argv) try {
  const std::clock_t start = std::clock();
  eagl::io::read_data(argc > 1 ? argv[1] : "-", {.transpose = argc > 2});
  std::cout << static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC << ' ';

  // Unlike getrusage's peak, this one does not count the parent's memory before the exec.
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  status >> word;
  std::cout << word << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
