#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "records/table.hpp"

namespace eagl::store {

// The types that results.h5 needs for the tables seen so far. Shards carry theirs, so that a merge
// knows every type before it reads the first row.
class Schema {
 public:
  enum Kind : std::int64_t { kInteger, kDouble, kString };  // in the order of Column

  struct Field {
    std::string name;
    Kind kind = kInteger;
    std::int64_t width = 1;  // bytes of the widest value
  };

  void include(const std::string& path, const Field& field);
  void include(const std::string& path, const Table& table);
  void include(const Schema& other);

  const std::map<std::string, std::vector<Field>>& tables() const { return tables_; }

  Table to_table() const;
  static Schema from_table(const Table& table);

 private:
  std::map<std::string, std::vector<Field>> tables_;
};

// 4 or 8.
std::int64_t integer_width(std::int64_t value);

}  // namespace eagl::store
