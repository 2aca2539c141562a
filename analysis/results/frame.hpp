#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "records/table.hpp"

namespace eagl::analysis {

// Rows of a stored table, by column. A column that is absent or of another type throws
// std::invalid_argument, unless there are no rows.
class Frame {
 public:
  Frame() = default;
  Frame(std::string source, Table table);

  std::size_t size() const { return size_; }
  bool has(const std::string& name) const;

  const std::vector<std::string>& text(const std::string& name) const;
  const std::vector<std::int64_t>& integers(const std::string& name) const;
  const std::vector<double>& numbers(const std::string& name) const;

  // From a column of either integers or doubles.
  double number(const std::string& name, std::size_t row) const;

  // Of the columns of integers or doubles.
  std::vector<std::string> names_of_numbers() const;

  Table take(const std::vector<std::size_t>& rows) const;

 private:
  const Column* find(const std::string& name) const;

  template <typename Value>
  const std::vector<Value>& column(const std::string& name) const;

  std::string source_;
  Table table_;
  std::size_t size_ = 0;
};

}  // namespace eagl::analysis
