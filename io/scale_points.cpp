#include "io/scale_points.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "core/sample/columns/words.hpp"

namespace eagl::io {

ScalePoints::ScalePoints(RowStream& stream, const ReadOptions& options) {
  constexpr std::size_t kColumnsSearched = 100;
  if (options.square || options.transpose || stream.declared().kind != Declared::Kind::none) {
    return;
  }

  std::array<std::set<std::string_view>, kColumnsSearched> numerals;
  std::array<std::set<std::string_view>, kColumnsSearched> words;
  std::size_t bytes = 0;
  for (std::size_t i = 1; !head_is_full(i, bytes) && stream.peek(i) != nullptr; ++i) {
    const Row& row = *stream.peek(i);
    bytes += row.bytes();
    std::vector<std::size_t> worded;
    const std::size_t width = std::min(row.size(), kColumnsSearched);
    for (std::size_t j = 0; j < width; ++j) {
      if (is_number(row[j])) {
        numerals[j].insert(row[j]);
      } else {
        worded.push_back(j);
      }
    }
    for (std::size_t k = 0; k < worded.size() && worded.size() < width; ++k) {
      words[worded[k]].insert(row[worded[k]]);
    }
  }

  for (std::size_t j = 0; j < kColumnsSearched; ++j) {
    if (numerals[j].empty() || words[j].empty()) {
      continue;
    }
    std::vector<std::string> scale(numerals[j].begin(), numerals[j].end());
    scale.emplace_back();
    for (const std::string_view word : words[j]) {
      scale.back() = word;
      if (place_among(options.levels, word) || score_labelled_scale(scale)) {
        words_.emplace(word);
      }
    }
  }
}

}  // namespace eagl::io
