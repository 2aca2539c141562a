#include "io/words.hpp"

#include <cmath>

#include "core/sample/columns/words.hpp"
#include "io/cell.hpp"

namespace eagl::io {

bool may_be_answer(std::string_view cell, const std::vector<std::string>& listed) {
  return !cell.empty() && (place_among(listed, cell) || lower_case(cell) == "none");
}

bool KeptWords::is_free_text() const {
  constexpr std::size_t kMostDistinct = 200;
  return words_.size() > kMostDistinct;
}

void KeptWords::add(std::int64_t row, std::string_view word, bool may_be_missing) {
  if (is_free_text()) {
    return;
  }
  auto found = words_.find(word);
  if (found == words_.end()) {
    found =
        words_.emplace(word, Word{static_cast<std::int32_t>(words_.size()), may_be_missing}).first;
  }
  cells_.emplace_back(static_cast<std::int32_t>(row), found->second.code);
  if (is_free_text()) {
    cells_ = decltype(cells_)();
  }
}

DataColumn KeptWords::column(const std::string& name, std::span<const double> numbers,
                             bool mostly_words, const std::vector<std::string>& listed) const {
  if (is_free_text()) {
    return {.name = name, .type = ColumnType::text};
  }
  std::vector<std::string> sure;
  for (const auto& [word, about] : words_) {
    if (!about.may_be_missing) {
      sure.push_back(word);
    }
  }
  const bool answers = mostly_words && !score_booleans(sure);
  std::vector<std::string> by_code(words_.size());
  for (const auto& [word, about] : words_) {
    const bool kept = !about.may_be_missing || answers || place_among(listed, word);
    by_code[about.code] = kept ? to_label(word) : "";
  }

  std::vector<std::string> cells(numbers.size());
  for (std::size_t row = 0; row < cells.size(); ++row) {
    cells[row] = std::isnan(numbers[row]) ? "" : number_text(numbers[row]);
  }
  for (const auto& [row, code] : cells_) {
    cells[row] = by_code[code];
  }
  return text_column(name, cells);
}

}  // namespace eagl::io
