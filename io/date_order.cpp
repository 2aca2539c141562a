// The whole column is read in each usual way, and the way in which most steps go in one direction
// is taken to be the one that was meant.
#include "io/date_order.hpp"

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "core/sample/columns/dates.hpp"

namespace eagl::io {
namespace {

// Of two years with two digits, 99 comes before 00.
bool is_earlier(const std::vector<std::int64_t>& a, const std::vector<std::int64_t>& b) {
  const bool new_century = std::max(a[0], b[0]) < 100 && std::abs(a[0] - b[0]) > 60;
  return new_century ? a[0] > b[0] : a < b;
}

}  // namespace

DateOrder order_of_dates(const std::vector<std::string>& labels) {
  DateOrder best;
  for (const FieldOrder& fields : kFieldOrders) {
    DateOrder order;
    std::size_t dates = 0;
    std::vector<std::int64_t> above;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const SpelledDate date = spelled_date(labels[i]);
      std::optional<std::vector<std::int64_t>> key = sort_key(date, fields);
      if (!key) {
        continue;
      }
      order.calendar =
          date.fields.size() == 3 || (date.fields.size() == 2 && (*key)[0] >= kLeastYear);
      if (!above.empty() && is_earlier(*key, above)) {
        order.first_back = order.back++ == 0 ? i : order.first_back;
      } else if (!above.empty() && *key != above) {
        ++order.forward;
      }
      above = std::move(*key);
      ++dates;
    }
    if (2 * dates > labels.size() &&
        std::max(order.forward, order.back) > std::max(best.forward, best.back)) {
      best = order;
    }
  }
  return best;
}

}  // namespace eagl::io
