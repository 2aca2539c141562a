#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <set>

#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

// Runs of nines, which are suspect even among a column's other values.
constexpr double kNines[] = {-99999, -9999, -999.99, -999.9, -999, -99.99, -99.9,  -99,  -9.99,
                             -9,     99,    99.9,    99.99,  999,  999.9,  999.99, 9999, 99999};

bool looks_like_code(double value) {
  static const std::vector<double> codes = [] {
    std::vector<double> all = {-32768, -9999.99, -9999.9, -9, -8, -7, -1, 8, 9, 9999.9, 9999.99};
    all.insert(all.end(), std::begin(kNines), std::end(kNines));
    for (std::int64_t ones = 11; ones < 1'000'000'000; ones = 10 * ones + 1) {
      for (const double code :
           {6 * ones, 7 * ones, 8 * ones, 9 * ones - 2, 9 * ones - 1, 9 * ones}) {
        all.insert(all.end(), {code, -code});
      }
    }
    std::ranges::sort(all);
    return all;
  }();
  return (value <= -1 || value >= 8) && std::ranges::binary_search(codes, value);
}

// A code in one column. The evidence is minus the log of the chance that real values would lie so.
struct Sighting {
  Index column = 0;
  Index cells = 0;
  double evidence = 0;
};

using Sightings = std::map<double, std::vector<Sighting>>;

constexpr double kConvincing = 7;  // a chance of 1 in 1,000

// Codes beyond the column's other values, with a gap between. In a falling tail, k values all land
// on the last of g possible places with a chance of at most g^-k.
void sight_detached(const Table& table, Index j, Sightings& sightings) {
  std::map<double, Index> tally;
  Vector others = table.values().col(j);
  for (double& value : others) {
    if (looks_like_code(value)) {
      ++tally[value];
      value = NAN;
    }
  }
  const ColumnSummary rest = summarise(others);
  if (!rest.varies()) {
    return;
  }
  const bool coarse = rest.levels <= kMostLevels;
  // Scores stay whole numbers for this purpose when some of them are prorated.
  const bool mostly_whole = 2 * (others.array() == others.array().floor()).count() > rest.count;
  const double step = coarse ? (rest.greatest - rest.least) / (rest.levels - 1)
                             : std::max(mostly_whole ? 1.0 : 0.0, rest.deviation / 10);

  const auto walk_outward = [&](auto code, auto end, double edge, double far_edge) {
    // A long tail of real values may well end in one that looks like a code.
    const bool long_tail = std::abs(edge - rest.mean) > 3 * std::abs(far_edge - rest.mean) &&
                           std::abs(edge - far_edge) > kMostLevels * step;
    for (; code != end; ++code) {
      const auto [value, cells] = *code;
      const double gap = std::abs(value - edge);
      if (gap < 1.5 * step || (mostly_whole && gap <= 1)) {
        edge = value;
      } else if (cells > 1 || !long_tail) {
        const bool far = gap > 5 * std::max(rest.deviation, step) && !long_tail;
        const double evidence = (coarse ? cells : cells - 1) * std::log(gap / step);
        sightings[value].push_back({j, cells, far ? std::max(evidence, kConvincing) : evidence});
      }
    }
  };
  walk_outward(tally.upper_bound(rest.greatest), tally.end(), rest.greatest, rest.least);
  walk_outward(std::make_reverse_iterator(tally.lower_bound(rest.least)), tally.rend(), rest.least,
               rest.greatest);
}

// Nines that are far more frequent than any other value of a finely measured column.
void sight_frequent(const Table& table, Index j, Sightings& sightings) {
  const ColumnSummary& summary = table.column(j);
  const auto column = table.values().col(j);
  for (const double code : kNines) {
    if (code < summary.least || code > summary.greatest) {
      continue;
    }
    const Index cells = (column.array() == code).count();
    if (cells < 6 || (sightings.contains(code) && sightings[code].back().column == j)) {
      continue;
    }
    std::map<double, Index> tally;
    const bool rivalled = std::ranges::any_of(column, [&](double value) {
      return !std::isnan(value) && !looks_like_code(value) && 3 * ++tally[value] + 3 > cells;
    });
    // A pile at the end of the range, with no gap, is a ceiling.
    const bool ceiling = code > 0 && code == summary.greatest;
    if (!rivalled && !ceiling && tally.size() >= 10) {
      sightings[code].push_back({j, cells, 3 * kConvincing});
    }
  }
}

// The least or the greatest value of a column, if it lies far from all the others. It need not look
// like a code. Where zeros are fitted as the logarithm of 1, the distance is on that scale.
std::optional<Sighting> sight_remote(const CautionInput& input, const Table& table, Index j,
                                     double value) {
  constexpr double kLeastGap = 4;  // in standard deviations of the other values
  constexpr Index kFewestOthers = 10;
  const ColumnSummary& all = table.column(j);
  const auto column = table.values().col(j).array();
  Vector others = (column == value).select(NAN, column);
  if (value == 0 && all.least == 0 && takes_logarithms(input)) {
    others = others.array().log1p();
  }
  const ColumnSummary rest = summarise(others);
  if (rest.count < kFewestOthers || rest.levels < 3) {
    return {};
  }
  const double gap = std::max(rest.least - value, value - rest.greatest);
  const double step = rest.levels <= kMostLevels
                          ? (rest.greatest - rest.least) / (rest.levels - 1)
                          : std::max(rest.whole ? 1.0 : 0.0, rest.deviation / 10);
  if (gap <= kLeastGap * std::max(rest.deviation, step)) {
    return {};
  }
  const Index cells = all.count - rest.count;
  return Sighting{j, cells, (cells - 1) * std::log(gap / step)};
}

// Any value is a code if it is frequent and remote in some column, and remote in most of the cells
// that hold it. A remote 0 may well be real, and then ranks are the remedy.
void add_unlisted_codes(const CautionInput& input, const Table& table, Sightings& sightings) {
  constexpr Index kFewestCells = 3;
  constexpr double kNarrowestRange = 6;  // of whole numbers: three values, a gap, and the code
  std::set<double> codes;
  for (Index j = 0; j < table.p(); ++j) {
    throw_if_stopped(input.stop);
    const ColumnSummary& summary = table.column(j);
    if (summary.whole && summary.greatest - summary.least <= kNarrowestRange) {
      continue;
    }
    for (const double value : {summary.least, summary.greatest}) {
      if (codes.contains(value) || sightings.contains(value) || (value == 0 && uses_ranks(input)) ||
          (table.values().col(j).array() == value).count() < kFewestCells) {
        continue;
      }
      const std::optional<Sighting> seen = sight_remote(input, table, j, value);
      if (seen && seen->evidence >= kConvincing + std::log(table.p())) {
        codes.insert(value);
      }
    }
  }

  for (const double code : codes) {
    std::vector<Sighting> seen;
    Index cells = 0;
    for (Index j = 0; j < table.p(); ++j) {
      if (table.column(j).least == code || table.column(j).greatest == code) {
        if (const std::optional<Sighting> sighting = sight_remote(input, table, j, code)) {
          seen.push_back(*sighting);
          cells += sighting->cells;
        }
      }
    }
    if (2 * cells > (table.values().array() == code).count()) {
      sightings[code] = seen;
    }
  }
}

// With the code as a gap, each row that has it would be dropped.
Message advise_on_gaps(const CautionInput& input, const std::vector<Cell>& cells) {
  constexpr double kMostRowsLost = 0.05;
  const Index n = input.given.rows();
  std::vector<bool> lost(n);
  for (const Cell& cell : cells) {
    lost[cell.row] = true;
  }
  const Index count = std::ranges::count(lost, true);
  if (!input.in_fit || !input.drops_gaps || count <= kMostRowsLost * n) {
    return {};
  }
  Matrix rows = input.given;
  for (const Cell& cell : cells) {
    rows(cell.row, cell.column) = NAN;
  }
  return compose(", with ", way_to_keep_gaps(input, rows, input.subjects),
                 " to keep the other values of those ", count, " rows");
}

// One column may settle it. Else the evidence of all is added, unless the value is an ordinary one
// in the rest of the table.
bool is_convincing(const Table& table, double code, const std::vector<Sighting>& seen) {
  double evidence = 0;
  Index cells = 0;
  for (const Sighting& sighting : seen) {
    if (sighting.cells >= 3 && sighting.evidence >= kConvincing + std::log(table.p())) {
      return true;
    }
    evidence += sighting.evidence;
    cells += sighting.cells;
  }
  return evidence >= kConvincing && 2 * cells > (table.values().array() == code).count();
}

}  // namespace

CellFinding check_missing_codes(const CautionInput& input, const Table& given) {
  Sightings sightings;
  for (Index j = 0; j < given.p(); ++j) {
    throw_if_stopped(input.stop);
    const ColumnSummary& summary = given.column(j);
    if (looks_like_code(summary.least) || looks_like_code(summary.greatest)) {
      sight_detached(given, j, sightings);
    }
    if (summary.levels > kMostLevels) {
      sight_frequent(given, j, sightings);
    }
  }
  std::erase_if(sightings, [&](const auto& entry) {
    return !is_convincing(given, entry.first, entry.second);
  });
  add_unlisted_codes(input, given, sightings);
  if (sightings.empty()) {
    return {};
  }

  CellFinding found;
  std::string codes;
  std::string listed;
  Indices columns;
  for (const auto& [code, seen] : sightings) {
    const bool last = code == sightings.rbegin()->first;
    if (!codes.empty()) {
      listed += last ? " and " : ", ";
      codes += ',';
    }
    listed += number_text(code);
    codes += number_text(code);
    for (const Sighting& sighting : seen) {
      columns.push_back(sighting.column);
      for (Index i = 0; i < given.n(); ++i) {
        if (given.values()(i, sighting.column) == code) {
          found.cells.push_back({i, sighting.column});
        }
      }
    }
  }
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());

  const bool one = sightings.size() == 1;
  const Cell first = *std::ranges::min_element(found.cells, {}, &Cell::row);
  const Message where =
      found.cells.size() == 1
          ? compose("row ", row_number(input, first.row), " of ",
                    list_columns(input.names, columns))
          : compose(found.cells.size(), " cells of ", list_columns(input.names, columns),
                    ", first in row ", row_number(input, first.row));
  found.message =
      compose(listed, one ? " looks like a code" : " look like codes", " for a missing value, but ",
              one ? "is" : "are", " fitted as data (", where, "). If so, use ",
              Mention{"na", codes}, advise_on_gaps(input, found.cells), ".");
  if (sightings.contains(0)) {
    *found.message +=
        compose(" If 0 is a real value, fit ranks instead, with ", way_to_fit_ranks(input), ".");
  }
  return found;
}

}  // namespace eagl::cautions
