#include "core/sample/strata.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/sample/columns/cells.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/subjects.hpp"
#include "core/system/system.hpp"

namespace eagl {
namespace {

constexpr int kFewestStratumRows = 5;

double number_in_name(const std::string& name) {
  return read_double(name).value_or(NAN);
}

// How many rows each pair of a stratum and a level has.
std::map<std::pair<int, int>, int> count_cells(const SideColumn& strata, const SideColumn& column) {
  std::map<std::pair<int, int>, int> cells;
  for (std::size_t row = 0; row < column.levels.size(); ++row) {
    if (strata.levels[row] >= 0 && column.levels[row] >= 0) {
      ++cells[{column.levels[row], strata.levels[row]}];
    }
  }
  return cells;
}

bool spans_strata(const SideColumn& strata, const SideColumn& column) {
  const auto cells = count_cells(strata, column);
  return std::ranges::adjacent_find(cells, {}, [](const auto& cell) { return cell.first.first; }) !=
         cells.end();
}

}  // namespace

std::vector<std::string> name_strata(const Dataset& data, const ColumnRoles& roles,
                                     std::vector<int>& of_row) {
  const DataColumn& column = data.columns[*roles.strata];
  const Vector values = MissingCodes(roles.na).values_of(column, data.rows);
  std::map<double, int> places;
  for (const double value : values) {
    if (!std::isnan(value)) {
      places[value] = 0;
    }
  }

  std::vector<std::pair<std::string, double>> named;
  std::set<std::string> taken;
  for (const auto& [value, place] : places) {
    const auto label = column.value_labels.find(value);
    std::string name = !column.levels.empty() ? column.levels[static_cast<std::size_t>(value)]
                       : label != column.value_labels.end() ? label->second
                       : column.type == ColumnType::boolean ? (value != 0 ? "true" : "false")
                                                            : number_text(value + 0.0);
    while (name.empty() || !taken.insert(name).second) {  // two codes may have one label
      name += " (" + number_text(value) + ")";
    }
    named.emplace_back(std::move(name), value);
  }
  const bool declared = column.type == ColumnType::ordered ||
                        (column.type == ColumnType::category && !column.levels_by_appearance);
  if (!column.levels.empty() && !declared) {
    std::ranges::sort(named);
    const auto number = [](const auto& item) { return number_in_name(item.first); };
    if (std::ranges::none_of(named, [&](const auto& item) { return std::isnan(number(item)); })) {
      std::ranges::stable_sort(named, {}, number);
    }
  }
  if (!column.levels.empty() && !column.value_labels.empty()) {  // a file's order of its categories
    std::map<std::string, double> codes;
    for (const auto& [code, label] : column.value_labels) {
      codes.emplace(label, code);
    }
    std::ranges::stable_sort(named, {}, [&](const auto& item) { return codes[item.first]; });
  }
  std::ranges::stable_sort(named, {}, [&](const auto& item) {
    return std::ranges::find(roles.listed_levels, item.first);
  });

  std::vector<std::string> names;
  for (auto& [name, value] : named) {
    places[value] = static_cast<int>(names.size());
    names.push_back(std::move(name));
  }
  for (const double value : values) {
    of_row.push_back(std::isnan(value) ? -1 : places[value]);
  }
  return names;
}

std::vector<int> share_groups(SideColumns& side, Notes& notes) {
  if (side.strata.name.empty()) {
    return {};
  }
  if (side.subjects.name == side.strata.name) {
    refuse_input("subject", Mention{"by"}, " already gives each value of ", quote(side.strata.name),
                 " a network of its own; leave out ", Mention{"subject"});
  }
  if (side.subjects.name.empty() && side.groups.name.empty() &&
      spans_strata(side.strata, side.identifier)) {
    add_note(notes, Note::Level::warning, "unpaired", "some values of ",
             quote(side.identifier.name),
             " are in several groups. If these are the same subjects, ",
             Mention{"subject", side.identifier.name},
             " gives paired tests of the differences between groups");
  }

  if (spans_strata(side.strata, side.subjects)) {
    const auto cells = count_cells(side.strata, side.subjects);
    const auto lone =
        std::ranges::count_if(cells, [](const auto& cell) { return cell.second == 1; });
    if (2 * lone > std::ssize(cells)) {
      SideColumn subjects = std::exchange(side.subjects, {});
      side.groups = side.groups.name.empty() ? std::move(subjects) : side.groups;
    }
  }
  const SideColumn& coarsest = side.groups.name.empty() ? side.subjects : side.groups;
  return spans_strata(side.strata, coarsest) ? coarsest.levels : std::vector<int>();
}

void take_shared_groups(std::span<const int> shared, std::span<const int> rows, Sample& sample) {
  sample.shared_groups = subjects_of(shared, rows);
  if (subject_count(sample.groups) == sample.n()) {  // within the stratum, the rows are independent
    sample.groups.clear();
    sample.grouped_by.clear();
  }
}

void require_stratum_rows(std::int64_t rows) {
  if (rows < kFewestStratumRows) {
    refuse_input("by", "there ", rows == 1 ? "is" : "are", " only ", counted(rows, "row"),
                 " to use, and a network needs at least ", kFewestStratumRows,
                 "; merge this group with another, or leave out its rows");
  }
}

std::vector<std::vector<int>> rows_of_strata(const SideColumns& side, Notes& notes) {
  const std::vector<std::string>& names = side.stratum_names;
  const std::string column = quote(side.strata.name);
  if (names.size() < 2) {
    refuse_input("by", Mention{"by"}, ": ", column, names.empty() ? " has no" : " has only one",
                 " value, so there are no groups to compare; leave it out, or name another column");
  }
  std::vector<std::vector<int>> rows(names.size());
  std::int64_t lacking = 0;
  for (int row = 0; row < std::ssize(side.strata.levels); ++row) {
    if (side.strata.lacks(row)) {
      ++lacking;
    } else {
      rows[side.strata.levels[row]].push_back(row);
    }
  }
  const std::int64_t count = std::ssize(names);
  if (count > kMostStrata ||
      (count > kFewestStratumRows && 2 * count > std::ssize(side.strata.levels))) {
    refuse_input("by", Mention{"by"}, ": ", column, " has ", with_commas(count), " values in ",
                 with_commas(std::ssize(side.strata.levels)), " rows. There may be at most ",
                 with_commas(kMostStrata), " groups, with at least ", kFewestStratumRows,
                 " rows each; name a column of groups");
  }
  for (std::size_t k = 0; k < names.size(); ++k) {
    in_stratum(names[k], [&] { require_stratum_rows(std::ssize(rows[k])); });
  }
  if (lacking > 0) {
    add_note(notes, Note::Level::warning, "dropped-rows", "left out ", counted(lacking, "row"),
             " without a value of ", column);
  }
  return rows;
}

void join_strata(CleanData& data) {
  Index rows = 0;
  for (const CleanData& stratum : data.strata) {
    rows += stratum.sample.n();
    data.incomplete_rows += stratum.incomplete_rows;
  }
  data.untransformed = Matrix();
  data.sample.rows.resize(rows, data.sample.p());
  for (const CleanData& stratum : data.strata) {
    data.sample.rows.middleRows(std::ssize(data.row_numbers), stratum.sample.n()) =
        stratum.sample.rows;
    data.row_numbers.insert(data.row_numbers.end(), stratum.row_numbers.begin(),
                            stratum.row_numbers.end());
  }
}

Sample index_of_strata(Strata strata) {
  Sample index{.grouped_by = strata.front().grouped_by};
  for (const Sample& stratum : strata) {
    index.groups.insert(index.groups.end(), stratum.shared_groups.begin(),
                        stratum.shared_groups.end());
  }
  index.rows.resize(std::ssize(index.groups), 2);
  Index at = 0;
  for (std::size_t k = 0; k < strata.size(); ++k) {
    for (Index row = 0; row < strata[k].n(); ++row) {
      index.rows.row(at++) << static_cast<double>(k), static_cast<double>(row);
    }
  }
  return index;
}

Notes merged_notes(std::span<const std::string> names, std::span<const Notes> notes) {
  constexpr int kMostOfOneKind = 3;
  struct Shared {
    const Note* note;
    std::vector<std::string> holders;
  };
  std::vector<Shared> distinct;
  std::map<std::string, std::size_t> places;
  for (std::size_t k = 0; k < names.size(); ++k) {
    for (const Note& note : notes[k]) {
      const auto [place, added] = places.try_emplace(note.message.text(), distinct.size());
      (added ? distinct.emplace_back(Shared{&note}) : distinct[place->second])
          .holders.push_back(names[k]);
    }
  }

  Notes merged;
  std::map<std::string, int> kinds;
  for (const auto& [note, holders] : distinct) {
    const Message where = compose(note->level == Note::Level::caution ? "In" : "in", " the group",
                                  holders.size() > 1 ? "s " : " ", list_names(holders), ": ");
    if (const int count = ++kinds[note->code]; count <= kMostOfOneKind) {
      merged.push_back({note->level, note->code,
                        compose(holders.size() < names.size() ? where : Message(), note->message)});
    } else if (count == kMostOfOneKind + 1) {
      merged.push_back(
          {note->level, note->code,
           compose(
               "further groups have a similar message; see the notes of each group's network")});
    }
  }
  return merged;
}

}  // namespace eagl
