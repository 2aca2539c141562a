// library_fit FILE P [OPTION VALUE]...: fits the rows of P doubles in FILE through the public
// header, and prints γ and the estimate's entries in hexadecimal.
#include <cctype>
#include <fstream>
#include <iostream>

#include "eagl/fit.hpp"

int main(int count, char** words) try {
  std::ifstream file(words[1], std::ios::binary);
  std::vector<double> values;
  for (double value = 0; file.read(reinterpret_cast<char*>(&value), sizeof value);) {
    values.push_back(value);
  }
  const int p = std::stoi(words[2]);

  eagl::Arguments arguments;
  for (int k = 3; k + 1 < count; k += 2) {
    const std::string value = words[k + 1];
    arguments[words[k]] = std::isdigit(value[0]) != 0 ? eagl::Argument(std::stod(value)) : value;
  }
  const eagl::Result result =
      eagl::fit(eagl::Rows(values, std::ssize(values) / p, p, eagl::Order::row_major), arguments);
  std::cout << std::hexfloat << result.gamma << '\n';
  for (const auto& [row, column, value] : result.precision.entries) {
    std::cout << row << ' ' << column << ' ' << value << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
