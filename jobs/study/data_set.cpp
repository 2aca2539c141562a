#include "jobs/study/data_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "io/reader.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/study.hpp"

namespace eagl::jobs {
namespace {

// "data/returns.csv.gz" gives "returns".
std::string stem_of(const std::string& path) {
  const std::filesystem::path file = std::filesystem::path(path).filename();
  return (file.extension() == ".gz" ? file.stem() : file).stem();
}

io::Data read_data_file(const Value& file, const io::ReadOptions& options) {
  const std::string path = as_path(file);
  try {
    return io::read_data(path, options);
  } catch (const io::MissingFile& error) {
    throw std::invalid_argument(
        fmt::format("{}: {}. Name your file with --set data=FILE. For the prostate and S&P 500 "
                    "data, run scripts/export-data, or set EAGL_DATA_DIR to their folder",
                    file.origin, error.what()));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("{}: {}", file.origin, error.what()));
  }
}

bool varies(std::span<const double> values) {
  const auto first = std::ranges::find_if(values, [](double value) { return !std::isnan(value); });
  return std::any_of(first, values.end(),
                     [&](double value) { return !std::isnan(value) && value != *first; });
}

void keep_varying(const io::Data& data, DataSet& set) {
  std::vector<std::int64_t> kept;
  std::string first_constant;
  for (std::int64_t column = 0; column < data.columns(); ++column) {
    if (varies(std::span(data.values).subspan(column * data.rows, data.rows))) {
      kept.push_back(column);
      set.variables.push_back(data.names[column]);
    } else if (first_constant.empty()) {
      first_constant = data.names[column];
    }
  }
  if (kept.size() < 2) {
    reject(set.file, fmt::format("has {} numeric columns that vary, and needs 2", kept.size()));
  }
  if (std::ssize(kept) < data.columns()) {
    set.notes.push_back(fmt::format("left out {} columns that never vary, such as \"{}\"",
                                    data.columns() - std::ssize(kept), first_constant));
  }
  const Eigen::Map<const Matrix> all(data.values.data(), data.rows, data.columns());
  set.rows = all(Eigen::indexing::all, kept);
}

}  // namespace

DataSet read_data_set(Section& study, const std::string& label,
                      const std::vector<std::string>& filter, Definitions& definitions) {
  DataSet set{.file = study.require_path("data", "\"data.csv\"")};

  io::ReadOptions options;
  options.transpose = as_boolean(study.get("transpose", boolean_value(false)));
  const Value ignore = study.get("ignore", list_value({}));
  if (ignore.type != Value::Type::list || !ignore.items.empty()) {
    std::ranges::transform(as_list(ignore, kMostVariables), std::back_inserter(options.ignore),
                           as_text);
  }
  if (!label.empty()) {
    options.text = {label};
  }

  io::Data data = read_data_file(set.file, options);
  set.name = as_name(study.get("name", text_value(stem_of(data.source))));
  selected({set.name}, filter, "model");

  set.notes = std::move(data.notes);
  keep_varying(data, set);
  set.row_labels = std::move(data.row_labels);
  for (std::int64_t row = std::ssize(set.row_labels); row < data.rows; ++row) {
    set.row_labels.push_back(std::to_string(row + 1));
  }
  if (!label.empty()) {
    set.classes = std::move(data.text.at(label));
  }

  definitions["name"] = set.name;
  definitions["data"] = fmt::format("{} x {}: {}", data.rows, data.columns(), hash_of(data.values));
  definitions["data.variables"] = hash_of(set.variables);
  return set;
}

}  // namespace eagl::jobs
