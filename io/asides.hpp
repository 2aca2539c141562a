#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/header.hpp"
#include "io/rows.hpp"

namespace eagl::io {

// Whether a row of this name holds totals, wherever it stands.
bool names_total(std::string_view name);

// The rows within a table that are not data, though they may hold numbers.
class Asides {
 public:
  // Marks those in the head as annotations, so that they do not sway the columns' roles.
  Asides(Rows& rows, const Header& header);

  // Whether the row is one. `label` is its name, if the rows have names.
  bool take(const Row& row, const std::string& label);

  // Rows named such as "Mean" and "SD" are summaries only at the bottom, so they are kept here
  // until that shows. Returns whether this row is.
  bool hold(const Row& row, const std::string& label);

  // The rows that were held and turn out to be data: all of them, unless `at_bottom`.
  std::vector<Row> release(bool at_bottom);

  void add_notes(std::vector<std::string>& notes) const;

 private:
  struct Skipped {
    std::int64_t first_line = 0;
    std::int64_t count = 0;
    std::vector<std::string> names;  // the first few
  };

  bool is_undated(const Row& row) const;
  void skip(const Row& row, std::string_view name, std::string_view reason);

  const ReadOptions& options_;
  std::optional<std::size_t> date_column_;
  bool dates_lead_ = false;
  std::int64_t last_code_line_ = 0;
  std::int64_t first_dateless_line_ = 0;
  std::vector<Row> held_;
  std::vector<std::string> held_labels_;
  std::int64_t first_comment_line_ = 0;
  std::map<std::string_view, Skipped> skipped_;  // by reason
};

}  // namespace eagl::io
