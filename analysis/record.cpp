#include "analysis/record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace eagl::analysis {
namespace {

class RecordSource final : public TableSource {
 public:
  RecordSource(const Tables& record, const std::vector<std::string>& groups) : record_(record) {
    if (!record.contains("attributes") || !record.contains("variables")) {
      throw std::invalid_argument("this is not the record of a fit");
    }
    for (const auto& [name, table] : record) {
      for (const auto& column : table) {
        if (length(column.second) != row_count(table)) {
          throw std::invalid_argument("the record of this fit is damaged in its table " + name);
        }
      }
    }
    variables_ = record.at("variables");
    if (!groups.empty() && std::ssize(groups) != row_count(variables_)) {
      throw std::invalid_argument(
          fmt::format("there are groups for {} variables, but the fit has {}", groups.size(),
                      row_count(variables_)));
    }
    if (!groups.empty()) {
      eagl::column<std::string>(variables_, "group") = groups;
    }
  }

  std::map<std::string, std::string> attributes() const override {
    const Frame rows("the record's attributes", record_.at("attributes"));
    std::map<std::string, std::string> all;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      all[rows.text("name")[k]] = rows.text("value")[k];
    }
    return all;
  }

  bool has(const std::string& table) const override { return record_.contains(table); }

  std::int64_t rows(const std::string& table) const override {
    return has(table) ? row_count(find(table)) : 0;
  }

  Column column(const std::string& table, const std::string& name, std::int64_t start,
                std::int64_t count) const override {
    for (const auto& [candidate, values] : find(table)) {
      if (candidate == name) {
        return slice(values, start, count);
      }
    }
    throw std::invalid_argument(fmt::format("the record of this fit lacks {}/{}", table, name));
  }

  Table table(const std::string& table, std::int64_t start, std::int64_t count) const override {
    Table part;
    if (has(table)) {
      for (const auto& [name, values] : find(table)) {
        part.emplace_back(name, slice(values, start, count));
      }
    }
    return part;
  }

 private:
  const Table& find(const std::string& table) const {
    return table == "variables" ? variables_ : record_.at(table);
  }

  static Column slice(const Column& column, std::int64_t start, std::int64_t count) {
    const std::int64_t size = length(column);
    const std::int64_t first = std::clamp<std::int64_t>(start, 0, size);
    const std::int64_t last = count < 0 ? size : first + std::min(count, size - first);
    return std::visit(
        [&]<class Values>(const Values& values) {
          return Column(Values(values.begin() + first, values.begin() + last));
        },
        column);
  }

  const Tables& record_;
  Table variables_;
};

}  // namespace

Results results_in(const Tables& record, const std::vector<std::string>& groups) {
  auto source = std::make_unique<RecordSource>(record, groups);
  if (const std::string format = source->attributes()["format_version"];
      format != std::to_string(kFormatVersion)) {
    throw std::invalid_argument(
        fmt::format("this fit is stored in format {}, which needs a newer eagl", format));
  }
  return {std::move(source), "the record of this fit"};
}

}  // namespace eagl::analysis
