// The child finds the matrix and sends its description and then its values, all as doubles. The
// parent checks them and puts them in place.
#include "io/formats/arrays.hpp"
#include "io/formats/foreign.hpp"

#ifdef EAGL_HAS_HDF5

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <iterator>

#include "io/formats/hdf5_matrix.hpp"
#include "io/formats/isolated.hpp"

namespace eagl::io {
namespace {

constexpr std::int64_t kSliceValues = 1 << 17;
constexpr std::int64_t kLargestSlice = 1 << 25;

struct Outline {
  std::int64_t rows;
  std::int64_t columns;
  std::int64_t entries;  // -1 if it is dense
  std::int64_t single;
  std::int64_t by_rows;
  std::int64_t transpose;  // the options may not say so, if the format does
  std::int64_t annotations;
};

void send_texts(Outlet& outlet, const std::vector<std::string>& texts) {
  const std::size_t count = texts.size();
  outlet.write(&count, sizeof count);
  for (const std::string& text : texts) {
    const std::size_t size = text.size();
    outlet.write(&size, sizeof size);
    outlet.write(text.data(), size);
  }
}

// What a dataset's attributes say about its stored values, by the conventions of NetCDF.
class Packing {
 public:
  explicit Packing(const Node& dataset)
      : scale_(dataset.number_attribute("scale_factor")),
        offset_(dataset.number_attribute("add_offset")) {
    // An attribute may have more bits than the values that it is compared with.
    const auto as_stored = [&](const char* name) {
      std::vector<double> numbers = dataset.number_attribute(name);
      for (double& x : numbers) {
        const bool rounded = dataset.is_single() && std::abs(x) <= FLT_MAX;
        x = rounded ? static_cast<float>(x) : x;
      }
      return numbers;
    };
    absent_ = as_stored("_FillValue");
    if (absent_.empty() && dataset.has_attribute("DIMENSION_LIST")) {
      constexpr double kNeverWritten = 0x1.ep122;  // NetCDF's own fill value, about 9.97e36
      absent_ = {kNeverWritten};
    }
    std::ranges::copy(as_stored("missing_value"), std::back_inserter(absent_));

    // Writers disagree on whether the range of packed values is given before or after unpacking.
    if (scale_.empty() && offset_.empty()) {
      const std::vector<double> range = as_stored("valid_range");
      least_ = range.size() == 2 ? range[0] : first_or(as_stored("valid_min"), least_);
      most_ = range.size() == 2 ? range[1] : first_or(as_stored("valid_max"), most_);
    }
  }

  void undo(std::vector<double>& values) const {
    if (absent_.empty() && scale_.empty() && offset_.empty() && std::isinf(least_) &&
        std::isinf(most_)) {
      return;
    }
    for (double& x : values) {
      const bool missing = x < least_ || x > most_ || std::ranges::count(absent_, x) > 0;
      x = missing ? NAN : x * first_or(scale_, 1) + first_or(offset_, 0);
    }
  }

 private:
  static double first_or(const std::vector<double>& numbers, double otherwise) {
    return numbers.empty() ? otherwise : numbers[0];
  }

  std::vector<double> scale_;
  std::vector<double> offset_;
  std::vector<double> absent_;
  double least_ = -HUGE_VAL;
  double most_ = HUGE_VAL;
};

// Whole chunks at a time, so that each is unpacked once.
void send_dense(Outlet& outlet, const Node& dataset, const Array& array) {
  const std::int64_t chunk = dataset.chunk_rows();
  const std::int64_t whole =
      chunk * std::max<std::int64_t>(1, kSliceValues / array.columns / chunk);
  const std::int64_t step =
      std::min({whole, array.rows, std::max<std::int64_t>(1, kLargestSlice / array.columns)});

  const Packing packing(dataset);
  std::vector<double> slice;
  for (std::int64_t first = 0; first < array.rows; first += step) {
    const std::int64_t rows = std::min(step, array.rows - first);
    slice.resize(rows * array.columns);
    dataset.read(first, rows, slice.data());
    packing.undo(slice);
    outlet.write(slice.data(), slice.size() * sizeof(double));
  }
}

// The starts of the rows or columns, and then slices of the indices and of the data in turn.
void send_sparse(Outlet& outlet, const Node& file, const Hdf5Matrix& matrix,
                 const Opening& opening) {
  std::vector<double> slice(kSliceValues);
  const auto send = [&](const Node& part, std::int64_t first, std::int64_t size) {
    const std::int64_t count = std::min(kSliceValues, size - first);
    part.read(first, count, slice.data());
    outlet.write(slice.data(), count * sizeof(double));
  };

  const Node starts = open_dataset(file, matrix.path + "/indptr", opening);
  const Node indices = open_dataset(file, matrix.path + "/indices", opening);
  const Node data = open_dataset(file, matrix.path + "/data", opening);
  for (std::int64_t first = 0, size = starts.shape()[0]; first < size; first += kSliceValues) {
    send(starts, first, size);
  }
  for (std::int64_t first = 0, size = data.shape()[0]; first < size; first += kSliceValues) {
    send(indices, first, size);
    send(data, first, size);
  }
}

void send_matrix(Outlet& outlet, const std::string& path, Opening& opening) {
  const Node file = Node::open_file(path);
  opening.notes.clear();
  const Hdf5Matrix matrix = find_matrix(file, opening);
  for (const std::string& note : opening.notes) {
    outlet.note(note);
  }

  const Array& array = matrix.array;
  for (const auto& [name, categories] : array.categories) {
    outlet.declare_type(name, ColumnType::category);
    for (std::size_t code = 0; code < categories.size(); ++code) {
      outlet.declare_label(name, static_cast<double>(code), categories[code]);
    }
  }
  const Outline outline{.rows = array.rows,
                        .columns = array.columns,
                        .entries = array.entries.value_or(-1),
                        .single = array.single ? 1 : 0,
                        .by_rows = matrix.by_rows ? 1 : 0,
                        .transpose = opening.options.transpose ? 1 : 0,
                        .annotations = std::ssize(array.annotations)};
  outlet.write(&outline, sizeof outline);
  send_texts(outlet, array.row_names);
  send_texts(outlet, array.column_names);
  for (const auto& [name, cells] : array.annotations) {
    send_texts(outlet, {name});
    send_texts(outlet, cells);
  }
  if (array.entries) {
    send_sparse(outlet, file, matrix, opening);
  } else {
    send_dense(outlet, file.at(matrix.path), array);
  }
}

class MatrixReceiver {
 public:
  MatrixReceiver(Bytes::Pull pull, Opening& opening)
      : bytes_(opening.source, std::move(pull)), opening_(opening) {}

  Data receive() {
    take(&outline_, sizeof outline_);
    opening_.options.transpose = outline_.transpose != 0;
    Array array{.rows = outline_.rows, .columns = outline_.columns, .single = outline_.single != 0};
    array.entries = outline_.entries < 0 ? std::nullopt : std::optional(outline_.entries);
    array.row_names = take_texts();
    array.column_names = take_texts();
    for (std::int64_t k = 0; k < outline_.annotations; ++k) {
      const std::string name = take_texts().at(0);
      array.annotations[name] = take_texts();
    }

    Placement placement(std::move(array), opening_);
    if (outline_.entries < 0) {
      placement.fill(true, [&](std::span<double> out) { take(out.data(), out.size_bytes()); });
    } else {
      place_sparse(placement);
    }
    return placement.finish();
  }

 private:
  void take(void* out, std::size_t size) {
    if (bytes_.read(out, size) < size) {
      opening_.refuse_broken("HDF5", "cut short");
    }
  }

  std::vector<double> take_numbers(std::int64_t count) {
    opening_.check_memory(static_cast<double>(count) * sizeof(double));
    std::vector<double> numbers(count);
    take(numbers.data(), count * sizeof(double));
    return numbers;
  }

  std::vector<std::string> take_texts() {
    std::size_t size = 0;
    take(&size, sizeof size);
    std::vector<std::string> texts(size);
    for (std::string& text : texts) {
      take(&size, sizeof size);
      text.resize(size);
      take(text.data(), size);
    }
    return texts;
  }

  void place_sparse(Placement& placement) {
    const bool by_rows = outline_.by_rows != 0;
    const auto length = static_cast<double>(by_rows ? outline_.columns : outline_.rows);
    const std::vector<double> starts =
        take_numbers(1 + (by_rows ? outline_.rows : outline_.columns));
    const auto falls = [](double a, double b) { return !(a <= b); };
    if (starts.front() != 0 || starts.back() != static_cast<double>(outline_.entries) ||
        std::ranges::adjacent_find(starts, falls) != starts.end()) {
      opening_.refuse_broken("HDF5", "damaged", "the sparse matrix's indptr is out of order");
    }

    std::int64_t line = 0;
    for (std::int64_t first = 0; first < outline_.entries; first += kSliceValues) {
      const std::int64_t count = std::min(kSliceValues, outline_.entries - first);
      const std::vector<double> indices = take_numbers(count);
      const std::vector<double> values = take_numbers(count);
      for (std::int64_t k = 0; k < count; ++k) {
        while (starts[line + 1] <= static_cast<double>(first + k)) {
          ++line;
        }
        if (!(indices[k] >= 0 && indices[k] < length)) {
          opening_.refuse_broken("HDF5", "damaged", "an entry is outside the sparse matrix");
        }
        const auto index = static_cast<std::int64_t>(indices[k]);
        placement.add(by_rows ? line : index, by_rows ? index : line, values[k]);
      }
    }
  }

  Bytes bytes_;
  Opening& opening_;
  Outline outline_{};
};

}  // namespace

Data read_hdf5(Bytes& bytes, Opening& opening) {
  const auto file = std::make_shared<Seekable>(bytes, opening);
  const auto job = [&](Outlet& outlet) { send_matrix(outlet, file->path(), opening); };
  return MatrixReceiver(run_isolated(job, file, "HDF5", opening), opening).receive();
}

}  // namespace eagl::io

#else

eagl::io::Data eagl::io::read_hdf5(Bytes& /*bytes*/, Opening& opening) {
  refuse_without("HDF5", foreign::kHdf5, opening);
}

#endif
