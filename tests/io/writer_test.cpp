#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <random>
#include <sstream>

#include "io/reader.hpp"
#include "io/writer.hpp"
#include "saved_file.hpp"

namespace eagl::io {
namespace {

using Names = std::vector<std::string>;

SparseSymmetric example() {
  return {3, {{0, 0, 4}, {0, 1, 0.5}, {1, 1, 1}, {0, 2, -3}, {2, 2, 9}}};
}

TEST_CASE("any finite double and any awkward name come back as written") {
  const Names names = {"=1+1", "'=x", "-a", "@b", "a,b", "say \"hi\"", "it's", "# c", "é;ü"};
  std::mt19937_64 bits(1);
  std::vector<double> values;
  while (values.size() < 200 * names.size()) {
    if (const auto value = std::bit_cast<double>(bits()); std::isfinite(value)) {
      values.push_back(value);
    }
  }

  const SavedFile file("");
  write_file(file.path(),
             [&](std::ostream& out) { write_rows_csv(out, values, names.size(), names); });
  const Data data = read_data(file.path());
  CHECK(data.names == names);
  CHECK(data.values == values);
}

TEST_CASE("a spreadsheet takes no name for a formula, and negative numbers stay numbers") {
  std::ostringstream out;
  write_csv(out, {{"name", Names{"=1+1", "+a,b"}}, {"x", std::vector<double>{-0.1, -NAN}}});
  CHECK(out.str() == "name,x\n'=1+1,-0.1\n\"'+a,b\",nan\n");
}

TEST_CASE("a sparse matrix is written in full, as named pairs, and for Matrix Market") {
  std::ostringstream dense;
  write_matrix_csv(dense, example(), Names{"a", "b", "c"});
  CHECK(dense.str() == ",a,b,c\na,4,0.5,-3\nb,0.5,1,0\nc,-3,0,9\n");

  std::ostringstream edges;
  write_csv(edges, {{"from", Integers{0, 0}}, {"to", Integers{2, 1}}, {"lag", Integers{1, 2}}},
            Names{"a", "b,b", "c"});
  CHECK(edges.str() == "from,to,lag\na,c,1\na,\"b,b\",2\n");

  std::ostringstream market;
  write_matrix_market(market, example());
  CHECK(market.str() ==
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n"
        "1 1 4\n2 1 0.5\n2 2 1\n3 1 -3\n3 3 9\n");
}

TEST_CASE("a write that fails leaves the old file") {
  const SavedFile file("old");
  const auto fail = [](std::ostream& out) {
    out << "part of the new";
    out.setstate(std::ios::badbit);
  };
  CHECK_THROWS_AS(write_file(file.path(), fail), std::runtime_error);
  CHECK(std::filesystem::file_size(file.path()) == 3);
}

}  // namespace
}  // namespace eagl::io
