#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/sample/dataset.hpp"

namespace eagl::io {

// Whether a cell that is missing among numbers, as "None" is, may be an answer among words.
bool may_be_answer(std::string_view cell, const std::vector<std::string>& listed);

// The words of one column, in case they are answers that core can turn into numbers. Free text has
// too many distinct words for that, and is forgotten as soon as that shows.
class KeptWords {
 public:
  void add(std::int64_t row, std::string_view word, bool may_be_missing);

  // The column as text. `numbers` are its other cells, and `listed` is the option `levels`.
  DataColumn column(const std::string& name, std::span<const double> numbers, bool mostly_words,
                    const std::vector<std::string>& listed) const;

 private:
  bool is_free_text() const;

  struct Word {
    std::int32_t code;
    bool may_be_missing;
  };
  std::map<std::string, Word, std::less<>> words_;
  std::vector<std::pair<std::int32_t, std::int32_t>> cells_;  // a row and the code of its word
};

}  // namespace eagl::io
