#include "io/formats/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>

#include "core/sample/columns/names.hpp"
#include "host/host.hpp"
#include "io/labels.hpp"

namespace eagl::io {
namespace {

// A block this large stays in the cache while it is turned.
constexpr std::int64_t kBlockValues = 1 << 16;

// Of a wide array: enough to write whole cache lines of each variable.
constexpr std::int64_t kLeastBlockRows = 64;

constexpr double kBytesOfName = 200;

bool is_listed(const std::vector<std::string>& list, const std::string& name) {
  return std::ranges::find(list, name) != list.end();
}

// Zero times an infinity or NaN is NaN. Four sums let the additions overlap.
bool all_finite(std::span<const double> values) {
  double sums[4] = {};
  std::size_t k = 0;
  for (; k + 4 <= values.size(); k += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) {
      sums[lane] += values[k + lane] * 0;
    }
  }
  for (; k < values.size(); ++k) {
    sums[0] += values[k] * 0;
  }
  return sums[0] + sums[1] + sums[2] + sums[3] == 0;
}

// Copies rows to columns that are `stride` apart, and returns whether all values are finite. Two
// rows of two columns at a time make whole vector loads and stores. The columns are too many for
// the processor to foresee, so those next in turn are fetched early.
bool turn_rows(const double* in, std::int64_t rows, std::int64_t width, double* out,
               std::int64_t stride) {
  using Pair [[gnu::vector_size(16)]] = double;
  constexpr std::int64_t kAhead = 4;
  Pair zero = {};
  for (std::int64_t top = 0; top < rows; top += kLeastBlockRows) {
    const std::int64_t bottom = std::min(rows, top + kLeastBlockRows);
    for (std::int64_t j = 0; j < width; j += 2) {
      // At an odd end, the last pair overlaps the one before.
      const std::int64_t left = std::min(j, width - 2);
      for (std::int64_t i = top; i < bottom && j + kAhead + 1 < width; i += 8) {
        __builtin_prefetch(out + (j + kAhead) * stride + i, 1);
        __builtin_prefetch(out + (j + kAhead + 1) * stride + i, 1);
      }
      for (std::int64_t k = top; k < bottom; k += 2) {
        const std::int64_t i = std::min(k, rows - 2);
        Pair upper;
        Pair lower;
        std::memcpy(&upper, in + i * width + left, sizeof upper);
        std::memcpy(&lower, in + (i + 1) * width + left, sizeof lower);
        zero += upper * 0 + lower * 0;
        const Pair first = {upper[0], lower[0]};
        const Pair second = {upper[1], lower[1]};
        std::memcpy(out + left * stride + i, &first, sizeof first);
        std::memcpy(out + (left + 1) * stride + i, &second, sizeof second);
      }
    }
  }
  return zero[0] + zero[1] == 0;
}

bool counts_rows(std::span<const double> values) {
  NumberRun run;
  for (const double value : values) {
    run.add(value);
  }
  return run.counts_rows();
}

std::vector<std::string> as_cells(std::span<const double> values) {
  std::vector<std::string> cells;
  cells.reserve(values.size());
  for (const double value : values) {
    cells.push_back(std::isnan(value) ? "" : number_text(value));
  }
  return cells;
}

std::vector<std::string> keep_placed(std::vector<std::string> cells,
                                     const std::vector<std::int32_t>& places) {
  if (places.empty()) {
    return cells;
  }
  std::vector<std::string> kept;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (places[k] >= 0) {
      kept.push_back(std::move(cells[k]));
    }
  }
  return kept;
}

}  // namespace

void check_shape(std::int64_t rows, std::int64_t columns, const Opening& opening) {
  const ReadOptions& options = opening.options;
  const std::int64_t observations = options.transpose ? columns : rows;
  const std::int64_t variables = options.transpose ? rows : columns;
  if (rows <= 0 || columns <= 0) {
    opening.refuse(fmt::format("the array is empty, with {} rows and {} columns", rows, columns));
  }
  if (observations > options.limits.rows || variables > options.limits.columns) {
    opening.refuse(fmt::format("{} observations of {} variables are past the limit of {} and {}",
                               observations, variables, options.limits.rows,
                               options.limits.columns));
  }
}

Placement::Placement(Array array, Opening& opening)
    : opening_(opening),
      options_(opening.options),
      single_(array.single),
      variables_{.size = array.columns, .names = std::move(array.column_names)},
      observations_{.size = array.rows, .names = std::move(array.row_names)} {
  opening.refuse_layout_options("an array");
  check_shape(array.rows, array.columns, opening);
  if (options_.transpose) {
    std::swap(variables_, observations_);
  }
  opening.check_memory(kBytesOfName * static_cast<double>(variables_.size));

  data_.source = opening.source;
  data_.named = !variables_.names.empty();
  variables_.names.resize(variables_.size);
  make_distinct(variables_.names, data_.notes);
  choose(array);
  check_size(array);

  data_.rows = observations_.kept;
  data_.names = keep_placed(std::move(variables_.names), variables_.places);
  data_.row_labels = keep_placed(std::move(observations_.names), observations_.places);
  for (auto& [name, cells] : array.annotations) {
    data_.text[name] = keep_placed(std::move(cells), observations_.places);
  }

  const std::size_t count = observations_.kept * variables_.kept;
  data_.values.reserve(count);
  constexpr std::size_t kPage = 1 << 21;
  void* pages = data_.values.data();
  std::size_t bytes = count * sizeof(double);
  if (std::align(kPage, kPage, pages, bytes) != nullptr) {
    host::ask_for_huge_pages(pages, bytes);
  }
  if (array.entries) {
    data_.values.resize(count);
  }
}

// As in a text table, the options also reach the observations if those are the file's columns.
void Placement::choose(const Array& array) {
  const std::vector<std::string> none;
  const std::vector<std::string>& samples = options_.transpose ? observations_.names : none;
  for (auto* list : {&options_.ignore, &options_.columns, &options_.text}) {
    *list = rejoined(rejoined(*list, variables_.names), samples);
  }
  std::vector<std::string> patterns = options_.columns;
  const std::vector<bool> kept_samples = take_matches(samples, patterns);
  const std::vector<bool> kept_variables = take_matches(variables_.names, patterns);

  for (const std::string& name : options_.ignore) {
    if (!is_listed(variables_.names, name) && !is_listed(samples, name)) {
      patterns.push_back(name);
    }
  }
  for (const std::string& name : options_.text) {
    if (!is_listed(variables_.names, name) && !array.annotations.contains(name)) {
      patterns.push_back(name);
    }
  }
  if (!patterns.empty()) {
    refuse_unknown_column(opening_.source, patterns[0], variables_.names);
  }

  const auto place = [&](Side& side, const std::vector<bool>& kept) {
    for (std::size_t k = 0; k < kept.size(); ++k) {
      const std::string& name = side.names[k];
      const bool keep = (kept[k] && !is_listed(options_.ignore, name)) ||
                        (&side == &variables_ && is_listed(options_.text, name));
      side.places.push_back(keep ? static_cast<std::int32_t>(side.kept++) : -1);
    }
    if (kept.empty() || side.kept == side.size) {
      side.kept = side.size;
      side.places.clear();
    }
  };
  place(variables_, kept_variables);
  place(observations_, kept_samples);
  if (variables_.kept == 0 || observations_.kept == 0) {
    opening_.refuse("every column is left out; keep at least one");
  }
}

void Placement::check_size(const Array& array) const {
  const Limits& limits = options_.limits;
  const double cells =
      static_cast<double>(observations_.kept) * static_cast<double>(variables_.kept);
  if (array.entries && cells * sizeof(double) > kFreeMatrixBytes &&
      cells > static_cast<double>(*array.entries) * limits.expansion) {
    opening_.refuse(fmt::format(
        "with its zeros, the sparse matrix would expand to {}, over {} times its entries and past "
        "the limit of {}{}",
        format_bytes(cells * sizeof(double)), limits.expansion, format_bytes(kFreeMatrixBytes),
        advice(options_.spelling, {{"columns"}}, "to keep fewer variables")));
  }
  const double block = array.entries ? 0 : std::max(observations_.size, variables_.size);
  const double labels = static_cast<double>(observations_.kept) * (1 + options_.text.size());
  opening_.check_memory(sizeof(double) * (cells * 17 / 16 + block) + sizeof(std::string) * labels);
}

void Placement::fill(bool row_by_row, const std::function<void(std::span<double>)>& read) {
  const bool by_observation = row_by_row != options_.transpose;
  const std::int64_t lines = by_observation ? observations_.size : variables_.size;
  const std::int64_t length = by_observation ? variables_.size : observations_.size;
  const std::int64_t cells = observations_.kept * variables_.kept;
  const std::int64_t least = by_observation ? std::min(kLeastBlockRows, cells / 16 / length) : 1;
  const std::int64_t step =
      std::min(lines, std::max({kBlockValues / length, least, std::int64_t{1}}));

  std::vector<double> buffer(step * length);
  for (std::int64_t first = 0; first < lines; first += step) {
    const std::span block(buffer.data(), std::min(step, lines - first) * length);
    read(block);
    if (by_observation) {
      data_.values.resize(cells);
      place_observations(block, first);
      continue;
    }
    finite_ = finite_ && all_finite(block);
    for (std::int64_t k = 0; k * length < std::ssize(block); ++k) {
      place_variable(block.subspan(k * length, length), first + k);
    }
  }
}

void Placement::place_observations(std::span<const double> block, std::int64_t first) {
  const std::int64_t width = variables_.size;
  const std::int64_t count = std::ssize(block) / width;
  if (variables_.places.empty() && observations_.places.empty() && count > 1 && width > 1) {
    finite_ = turn_rows(block.data(), count, width, &data_.values[first], data_.rows) && finite_;
    return;
  }

  finite_ = finite_ && all_finite(block);
  for (std::int64_t j = 0; j < width; ++j) {
    if (variables_.place(j) < 0) {
      continue;
    }
    double* out = data_.values.data() + variables_.place(j) * data_.rows;
    const double* in = block.data() + j;
    for (std::int64_t i = 0; i < count; ++i) {
      if (const std::int64_t place = observations_.place(first + i); place >= 0) {
        out[place] = in[i * width];
      }
    }
  }
}

void Placement::place_variable(std::span<const double> values, std::int64_t variable) {
  if (variables_.place(variable) < 0) {
    return;
  }
  if (observations_.places.empty()) {
    data_.values.insert(data_.values.end(), values.begin(), values.end());
    return;
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (observations_.places[i] >= 0) {
      data_.values.push_back(values[i]);
    }
  }
}

void Placement::add(std::int64_t row, std::int64_t column, double value) {
  const std::int64_t i = observations_.place(options_.transpose ? column : row);
  const std::int64_t j = variables_.place(options_.transpose ? row : column);
  if (i >= 0 && j >= 0) {
    double& sum = data_.values[j * data_.rows + i];
    sum += value;
    finite_ = finite_ && std::isfinite(sum);
  }
}

// In 32 bits a code such as -99.99 is another number than the one that the options give.
void Placement::mark_missing_codes() {
  for (const std::string& word : options_.missing) {
    const double code = parse_number(word, {}).value_or(0);
    if (std::isinf(code)) {
      std::ranges::replace(data_.values, code, NAN);
    } else if (single_ && std::abs(code) < std::numeric_limits<float>::max()) {
      std::ranges::replace(data_.values, static_cast<double>(static_cast<float>(code)), code);
    }
  }
}

void Placement::refuse_infinite() const {
  const auto found = std::ranges::find_if(data_.values, [](double x) { return std::isinf(x); });
  if (found != data_.values.end()) {
    const std::int64_t at = found - data_.values.begin();
    opening_.refuse(fmt::format(
        "observation {} of {} is infinite; correct it, or write NaN for a missing value{}",
        at % data_.rows + 1, quote(data_.names[at / data_.rows]),
        advice(options_.spelling, {{"na", *found < 0 ? "-inf" : "inf"}}, "if it means missing")));
  }
}

// Whether the column is no variable. If so it goes where it belongs.
bool Placement::takes_out(const std::string& name, std::span<const double> values, bool first,
                          std::int64_t place) {
  if (is_listed(options_.text, name)) {
    data_.text[name] = as_cells(values);
    return true;
  }
  if (options_.square) {
    return false;
  }
  if (!finite_ && std::ranges::all_of(values, [](double x) { return std::isnan(x); })) {
    data_.others.push_back({place, {.name = name, .type = ColumnType::empty}});
    return true;
  }
  const std::optional<bool> row_names = options_.format.row_names;
  if (data_.row_labels.empty() && first && row_names.value_or(counts_rows(values))) {
    data_.row_labels = as_cells(values);
    data_.others.push_back({place, {.name = name, .type = ColumnType::identifier}});
    return true;
  }
  return false;
}

Data Placement::finish() {
  mark_missing_codes();
  if (!finite_ && !options_.allow_infinite) {
    refuse_infinite();
  }

  std::vector<std::string> names;
  for (std::int64_t j = 0; j < data_.columns(); ++j) {
    const std::span<const double> values(data_.values.data() + j * data_.rows, data_.rows);
    if (takes_out(data_.names[j], values, j == 0 && variables_.place(0) == 0, std::ssize(names))) {
      continue;
    }
    if (std::ssize(names) < j) {
      std::ranges::copy(values, data_.values.begin() + std::ssize(names) * data_.rows);
    }
    names.push_back(data_.names[j]);
  }
  if (names.empty()) {
    opening_.refuse("the array has no column of numbers");
  }
  data_.names = std::move(names);
  data_.values.resize(data_.rows * data_.columns());

  if (!data_.named && !options_.square) {
    data_.notes.push_back(fmt::format("the variables have no names, and are called {} to {}",
                                      data_.names.front(), data_.names.back()));
  }
  return std::move(data_);
}

}  // namespace eagl::io
