#include <doctest/doctest.h>

#include <vector>

#include "core/sample/columns/row_labels.hpp"

namespace eagl {
namespace {

TEST_CASE("months written as numbers are dates if they count up or down, and not otherwise") {
  const auto are_dates = [](const std::vector<int>& months) {
    FirstCells cells;
    for (const int month : months) {
      cells.numbers.add(2022'00 + month);
    }
    return guess_label_type("ym", cells) == ColumnType::date;
  };
  CHECK(are_dates({1, 2, 3, 4, 5, 6, 7, 8}));
  CHECK(are_dates({8, 7, 6, 5, 4, 3, 2, 1}));
  CHECK(!are_dates({8, 1, 6, 5, 4, 3, 2, 7}));
}

}  // namespace
}  // namespace eagl
