#pragma once

#include <span>
#include <string>
#include <vector>

#include "eagl/sparse.hpp"
#include "records/table_source.hpp"

namespace eagl {

// The resamples in the tables GROUP/index and GROUP/entries. Asked in rising order, it reads the
// entries of many at once, but holds only a bounded number. Damage throws std::invalid_argument.
class StoredResamples {
 public:
  StoredResamples(const TableSource& from, const std::string& group)
      : results(from), index_(from.table(group + "/index")), table_(group + "/entries") {}

  std::size_t size() const { return row_count(index_); }

  // Its number, from 1. Resamples that failed leave gaps.
  std::int64_t number(std::size_t k) const { return values_of<Integers>(index_, "replication")[k]; }

  // A column of the entries of the k-th. It is valid until another is asked for.
  template <class Value>
  std::span<const Value> values(std::size_t k, std::string_view name) {
    const auto [first, count] = load(k);
    return count == 0 ? std::span<const Value>()
                      : std::span(values_of<std::vector<Value>>(held_, name)).subspan(first, count);
  }

  // Its columns i, j and value, as edges among p variables.
  std::vector<Entry> edges(std::size_t k, int p);

  const TableSource& results;

 private:
  std::pair<std::size_t, std::size_t> load(std::size_t k);

  Table index_;
  std::string table_;
  Table held_;
  std::int64_t first_held_ = 0;
};

}  // namespace eagl
