#include "io/column_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "core/sample/columns/names.hpp"
#include "io/labels.hpp"

namespace eagl::io {

ColumnChoice::ColumnChoice(const ReadOptions& options, const std::vector<std::string>& names,
                           Data& data)
    : options_(options),
      data_(data),
      ignore_(rejoined(options.ignore, names)),
      text_(rejoined(options.text, names)),
      factors_(rejoined(options.factors, names)) {
  data.unused_columns = rejoined(options.columns, names);
  kept_ = take_matches(names, data.unused_columns);
  if (!data.unused_columns.empty() && !options.transpose) {
    refuse_unknown_column(data.source, data.unused_columns.front(), names);
  }
}

ColumnChoice::Claim ColumnChoice::claim(const std::string& name, bool as_text) {
  if (!as_text && std::ranges::count(ignore_, name) == 0) {
    return {};
  }
  found_.insert(name);
  return {true, as_text && !data_.text.contains(name) ? &data_.text[name] : nullptr};
}

// Only what has a cell for each observation can be text.
ColumnChoice::Claim ColumnChoice::claim_column(std::size_t column, const std::string& name) {
  const bool factor =
      kept_[column] && std::ranges::count(ignore_, name) == 0 && matches_any(factors_, name);
  Claim own = claim(name, !options_.transpose && (factor || std::ranges::count(text_, name) > 0));
  own.claimed = own.claimed || !kept_[column];
  return own;
}

ColumnChoice::Claim ColumnChoice::claim_row(const std::string& label) {
  if (label.find(',') != std::string::npos) {
    ignore_ = rejoined(ignore_, {label});
    text_ = rejoined(text_, {label});

    // What a part of this name has left out already cannot be read again.
    for (const std::string& name : found_) {
      if (std::ranges::count(ignore_, name) + std::ranges::count(text_, name) == 0) {
        throw std::invalid_argument(fmt::format(
            "{} has both {} and {}, so a list that is split at commas could mean either; rename "
            "one of them",
            data_.source, quote(name), quote(label)));
      }
    }
  }
  return claim(label, std::ranges::count(text_, label) > 0);
}

void ColumnChoice::require_all(const std::vector<std::string>& known) const {
  for (const auto* names : {&ignore_, &text_}) {
    for (const std::string& name : *names) {
      if (!found_.contains(name)) {
        refuse_unknown_column(data_.source, name, known);
      }
    }
  }
}

}  // namespace eagl::io
