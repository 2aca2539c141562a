#pragma once

#include <set>
#include <string>
#include <vector>

#include "io/reader.hpp"

namespace eagl::io {

// Finds the columns of a text table, and the rows of a transposed one, that the options name. Their
// cells need not be numbers, so they must be known before the table is read.
class ColumnChoice {
 public:
  // Throws for a pattern that fits no column, unless the table is transposed. Then it goes to
  // Data::unused_columns.
  ColumnChoice(const ReadOptions& options, const std::vector<std::string>& names, Data& data);

  struct Claim {
    bool claimed = false;                      // it is not read as numbers
    std::vector<std::string>* text = nullptr;  // where its cells go, if they are wanted
  };
  Claim claim_column(std::size_t column, const std::string& name);
  Claim claim_row(const std::string& label);

  // Throws for a name in the options that the file has not shown.
  void require_all(const std::vector<std::string>& known) const;

 private:
  Claim claim(const std::string& name, bool as_text);

  const ReadOptions& options_;
  Data& data_;
  std::vector<std::string> ignore_;
  std::vector<std::string> text_;
  std::vector<std::string> factors_;
  std::vector<bool> kept_;  // by ReadOptions::columns
  std::set<std::string> found_;
};

}  // namespace eagl::io
