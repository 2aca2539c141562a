#pragma once

#include <algorithm>

#include "records/table_source.hpp"

namespace eagl {

// A fit's record as a source of results. The tables must outlive it. The root's attributes are the
// table `attributes`, with the columns name and value.
class TablesInMemory final : public TableSource {
 public:
  explicit TablesInMemory(const Tables& tables) : tables_(tables) {
    if (!has("attributes") || !has("variables")) {
      throw std::invalid_argument("this is not the record of a fit");
    }
    for (const auto& [name, table] : tables) {
      for (const auto& named : table) {
        if (length(named.second) != row_count(table)) {
          throw std::invalid_argument("the record of this fit is damaged in its table " + name);
        }
      }
    }
  }

  std::map<std::string, std::string> attributes() const override {
    std::map<std::string, std::string> all;
    const Table& table = tables_.at("attributes");
    for (std::int64_t k = 0; k < row_count(table); ++k) {
      all[values_of<Strings>(table, "name")[k]] = values_of<Strings>(table, "value")[k];
    }
    return all;
  }

  bool has(const std::string& table) const override { return tables_.contains(table); }

  std::int64_t rows(const std::string& table) const override {
    return has(table) ? row_count(tables_.at(table)) : 0;
  }

  Column column(const std::string& table, const std::string& name, std::int64_t start,
                std::int64_t count) const override {
    for (const auto& [candidate, values] : tables_.at(table)) {
      if (candidate == name) {
        return slice(values, start, count);
      }
    }
    throw std::invalid_argument("the record of this fit lacks " + table + '/' + name);
  }

  Table table(const std::string& table, std::int64_t start, std::int64_t count) const override {
    Table part;
    if (has(table)) {
      for (const auto& [name, values] : tables_.at(table)) {
        part.emplace_back(name, slice(values, start, count));
      }
    }
    return part;
  }

 private:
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

  const Tables& tables_;
};

}  // namespace eagl
