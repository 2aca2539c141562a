#pragma once

// What the checks in cautions/ found out about a sample's rows, as far as the edge tests must allow
// for it. It describes the values that are fitted, after any transform.

#include <string>
#include <vector>

namespace eagl {

struct Irregularities {
  // Rows that resemble each other, though no option says so: those with one value of an identifier,
  // or the copies of one row.
  std::vector<int> clusters;  // per row, from 0; or empty
  std::string clustered_by;   // the identifier's column; empty for copies

  bool serial = false;  // rows that are near each other correlate, positively or negatively
  int period = 0;       // the number of rows after which a pattern repeats, or 0 if none does

  // If there is a period, each row's place in it, from 0. This is not the row's number modulo the
  // period where rows were dropped, or where each subject has a series of its own.
  std::vector<int> seasons;

  bool outliers = false;  // a few cells lie far from the rest
  bool closed = false;    // the rows are shares of a total, and are fitted as they are

  // The variables in which some value seems to be a code for "missing", and is fitted as a number.
  std::vector<int> coded;
};

}  // namespace eagl
