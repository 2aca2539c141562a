#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "records/table.hpp"

namespace eagl {

// Of results.h5, of shards, and of a fit's record in memory.
inline constexpr std::int64_t kFormatVersion = 1;

// Results to read from, in a file or in memory.
class TableSource {
 public:
  virtual ~TableSource() = default;

  // Numbers are written as text.
  virtual std::map<std::string, std::string> attributes() const = 0;

  // An absent table has no rows and no columns.
  virtual bool has(const std::string& table) const = 0;
  virtual std::int64_t rows(const std::string& table) const = 0;

  // `count` rows from `start`; a negative count reads to the end.
  virtual Column column(const std::string& table, const std::string& name, std::int64_t start = 0,
                        std::int64_t count = -1) const = 0;
  virtual Table table(const std::string& table, std::int64_t start = 0,
                      std::int64_t count = -1) const = 0;
};

}  // namespace eagl
