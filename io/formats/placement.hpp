#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/formats/opening.hpp"

namespace eagl::io {

// All but the values of a matrix, as its file has it.
struct Array {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::optional<std::int64_t> entries;  // that a sparse one stores
  bool single = false;                  // its numbers have 32 bits
  std::vector<std::string> row_names;   // one for each, or none
  std::vector<std::string> column_names;
  std::map<std::string, std::vector<std::string>> annotations;  // of each observation
  std::map<std::string, std::vector<std::string>> categories;   // of those that declare them
};

// Throws if the array is empty or past the limits of rows and columns.
void check_shape(std::int64_t rows, std::int64_t columns, const Opening& opening);

// Puts an array's values straight into their places in Data. What the options leave out is never
// stored, and nothing is allocated for an array past the limits.
class Placement {
 public:
  Placement(Array array, Opening& opening);

  // For a dense array. `read` fills a span with the next values, in the file's order.
  void fill(bool row_by_row, const std::function<void(std::span<double>)>& read);

  // For a sparse one. The places count from 0, and must be within the array.
  void add(std::int64_t row, std::int64_t column, double value);

  Data finish();

 private:
  // The variables or the observations.
  struct Side {
    std::int64_t size = 0;
    std::int64_t kept = 0;
    std::vector<std::string> names;
    std::vector<std::int32_t> places;  // in Data, or -1; none if all are kept

    std::int64_t place(std::int64_t k) const { return places.empty() ? k : places[k]; }
  };

  void choose(const Array& array);
  void check_size(const Array& array) const;
  void place_observations(std::span<const double> block, std::int64_t first);
  void place_variable(std::span<const double> values, std::int64_t variable);
  void mark_missing_codes();
  void refuse_infinite() const;
  bool takes_out(const std::string& name, std::span<const double> values, bool first,
                 std::int64_t place);

  Opening& opening_;
  ReadOptions options_;
  bool single_;
  Side variables_;
  Side observations_;
  Data data_;
  bool finite_ = true;
};

}  // namespace eagl::io
