#include "io/date_order.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace eagl::io {
namespace {

TEST_CASE("the direction of dates is known in any usual spelling") {
  const std::vector<std::vector<std::string>> oldest_first = {
      {"2021-12-31", "2022-01-03", "2022-02-01"},
      {"1/31/2022", "2/1/2022", "10/1/2022"},
      {"02.03.2022", "01.04.2022", "03.04.2022"},
      {"03/02/2022", "04/01/2022", "04/03/2022"},
      {"30/12/99", "31/12/99", "03/01/00"},
      {"99/12/30", "99/12/31", "00/01/03"},
      {"31JAN22:16:00:00", "01FEB22:09:00:00", "01APR22:08:00:00"},
      {"Monday, January 31, 2022", "Tuesday, February 1, 2022", "Friday, April 1, 2022"},
      {"3. März 2022", "2. Mai 2022", "1. Oktober 2022"},
      {"2022年9月30日", "2022年10月3日", "2022年10月11日"},
      {"Dec-21", "Jan-22", "Feb-22"},
      {"Q4 2021", "Q1 2022", "Q2 2022"},
      {"1990:09", "1990:10", "1991:01"},
      {"2022-W9", "2022-W10", "2023-W1"},
      {"202111", "202112", "202201"},
      {"20211231", "20220103", "20220201"},
      {"31122021", "3012022", "01022022"},
      {"44561", "44564", "44593"},
      {"2022-01-12", "13/01/2022", "2022-02-01"},
      {"1/3/2022 11:30 AM", "1/3/2022 12:15 PM", "1/3/2022 1:00 PM"},
      {"2022-01-03T09:30+01:00", "2022-01-03T09:31+01:00", "2022-01-03T10:00+01:00"},
      {"9:59:58", "9:59:59", "10:00:00"}};
  for (std::vector<std::string> labels : oldest_first) {
    INFO(labels[0]);
    CHECK(order_of_dates(labels).forward == 2);
    std::ranges::reverse(labels);
    CHECK(order_of_dates(labels).back == 2);
    CHECK(order_of_dates(labels).newest_first());
  }
}

TEST_CASE("a date out of place is found, and names and row numbers are no dates") {
  const DateOrder order =
      order_of_dates({"13/01/2022", "", "17/01/2022", "14/01/2022", "18/01/2022"});
  CHECK(order.calendar);
  CHECK(order.first_back == 3);
  CHECK(!order.newest_first());
  CHECK(order_of_dates({"30", "29", "28"}).back == 0);
  CHECK(order_of_dates({"Mark 5", "Jane 3", "Tom", "Ann", "Bob"}).back == 0);
}

}  // namespace
}  // namespace eagl::io
