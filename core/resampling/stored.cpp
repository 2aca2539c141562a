#include "core/resampling/stored.hpp"

#include <algorithm>
#include <stdexcept>

namespace eagl {

// Returns where its entries start in held_, and how many they are.
std::pair<std::size_t, std::size_t> StoredResamples::load(std::size_t k) {
  constexpr std::int64_t kRowsHeld = 1 << 20;
  const std::int64_t start = values_of<Integers>(index_, "start")[k];
  const std::int64_t count = values_of<Integers>(index_, "count")[k];
  if (count < 0 || start < first_held_ || count > first_held_ + row_count(held_) - start) {
    const std::int64_t all = results.rows(table_);
    if (start < 0 || count < 0 || count > all - start) {
      throw std::invalid_argument("the results are damaged: an index points past /" + table_);
    }
    first_held_ = start;
    held_ = results.table(table_, start, std::min(all - start, std::max(count, kRowsHeld)));
  }
  return {start - first_held_, count};
}

std::vector<Entry> StoredResamples::edges(std::size_t k, int p) {
  const auto i = values<std::int64_t>(k, "i");
  const auto j = values<std::int64_t>(k, "j");
  const auto value = values<double>(k, "value");
  std::vector<Entry> found;
  for (std::size_t at = 0; at < i.size(); ++at) {
    if (i[at] < 1 || i[at] >= j[at] || j[at] > p) {
      throw std::invalid_argument("the results are damaged: /" + table_ + " has no such pair");
    }
    found.push_back({static_cast<int>(i[at] - 1), static_cast<int>(j[at] - 1), value[at]});
  }
  return found;
}

}  // namespace eagl
