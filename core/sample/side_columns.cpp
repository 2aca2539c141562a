#include "core/sample/side_columns.hpp"

#include <algorithm>
#include <unordered_map>

#include "core/sample/columns/cells.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/row_order.hpp"
#include "core/sample/strata.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// Subjects are the groups, unless there are coarser ones.
void add_subjects(const SideColumn& column, const std::vector<int>& rows, CleanData& out) {
  Sample& sample = out.sample;
  sample.subjects = column.levels_in(rows);
  const int count = subject_count(sample.subjects);
  if (count == 1) {
    refuse_input("subject", Mention{"subject"},
                 ": all the rows that can be used have one value of ", quote(column.name),
                 "; for the series of one subject, leave it out and add ",
                 Mention{"fold_by", "blocks"});
  }
  sample.consecutive = false;
  if (sample.groups.empty()) {
    sample.groups = sample.subjects;
    sample.grouped_by = column.name;
  }

  std::vector<int> first_rows(count, -1);
  for (int i = 0; i < sample.n(); ++i) {
    int& first = first_rows[sample.subjects[i]];
    first = first < 0 ? i : first;
    if (sample.groups[i] != sample.groups[first]) {
      refuse_input("fold_by", "rows ", rows[first] + 1, " and ", rows[i] + 1, " have the same ",
                   quote(column.name), " but differ in ", quote(sample.grouped_by),
                   ", and a subject must stay in one fold; leave out ", Mention{"fold_by"},
                   ", or if these are two subjects, give each a name of its own");
    }
  }
}

// A factor becomes an indicator for each level but its first.
void add_covariate(const SideColumn& column, const std::vector<int>& rows, CleanData& out) {
  Sample& sample = out.sample;
  const Index n = sample.n();
  const std::vector<int> levels = column.levels_in(rows);
  const Vector values =
      levels.empty() ? Vector(column.numbers(rows))
                     : Vector(Eigen::Map<const Eigen::VectorXi>(levels.data(), n).cast<double>());
  if (!varies(values) && !out.name.empty()) {
    add_note(out.notes, Note::Level::remark, "adjust", quote(column.name),
             " has one value, so there is nothing to regress out");
    return;
  }
  if (!varies(values)) {
    refuse_input("adjust", Mention{"adjust"}, ": ", quote(column.name),
                 " has one value in all the rows, so it explains nothing; leave it out");
  }
  const Index width = levels.empty() ? 1 : std::ranges::max(levels);
  const auto design = Matrix::NullaryExpr(n, width, [&](Index i, Index k) {
    return levels.empty() ? values[i] : static_cast<double>(levels[i] == k + 1);
  });
  if (!varies(values, sample.subjects)) {
    if (!out.previous.empty()) {
      out.subject_covariates.conservativeResize(n, out.subject_covariates.cols() + width);
      out.subject_covariates.rightCols(width) = design;
    }
    add_note(out.notes, Note::Level::remark, "adjust", quote(column.name),
             " is constant within every subject, so ", Mention{"subject"}, " already removes it");
    return;
  }

  const Index first = sample.covariates.cols();
  const int subjects = subject_count(sample.subjects);
  if (first + width > n - std::max(subjects, 1) - 2) {
    refuse_input("adjust", Mention{"adjust"}, ": with ", quote(column.name), " there are ",
                 first + width, " regression coefficients to estimate, too many for ", n, " rows",
                 subjects > 0 ? compose(" of ", subjects, " subjects") : Message(),
                 "; a factor needs a coefficient for each level but the first");
  }
  sample.covariates.conservativeResize(n, first + width);
  sample.covariates.rightCols(width) = design;
  add_note(out.notes, Note::Level::remark, "adjust", "regressed out ", quote(column.name),
           levels.empty() ? Message() : compose(", a factor with ", width + 1, " levels"));
}

void require_residuals(const CleanData& data) {
  const Sample& sample = data.sample;
  const Matrix left = adjusted_rows(sample, sample.all_rows());
  for (Index j = 0; j < left.cols(); ++j) {
    if (!varies(left.col(j)) && varies(sample.rows.col(j))) {
      refuse_input("adjust", "the covariates in ", Mention{"adjust"},
                   " explain all the variance of ", quote(data.names[j]), "; try ",
                   Mention{"ignore", data.names[j]});
    }
  }
}

}  // namespace

std::vector<int> SideColumn::levels_in(const std::vector<int>& rows) const {
  std::vector<int> in_use(levels.empty() ? 0 : rows.size());
  std::unordered_map<int, int> codes;
  for (std::size_t i = 0; i < in_use.size(); ++i) {
    in_use[i] = codes.try_emplace(levels[rows[i]], codes.size()).first->second;
  }
  return in_use;
}

SideColumns::SideColumns(const Dataset& data, const ColumnRoles& roles) {
  const auto with_levels = [&](std::optional<int> j) {
    return j ? SideColumn{data.columns[*j].name, levels_of(data, roles, *j)} : SideColumn();
  };
  for (const int j : roles.covariates) {
    covariates.push_back(roles.roles[j] == Role::factor
                             ? with_levels(j)
                             : SideColumn{data.columns[j].name, {}, numbers_of(data, roles, j)});
  }
  subjects = with_levels(roles.subjects);
  groups = with_levels(roles.groups);
  classes = with_levels(roles.classes);
  identifier = with_levels(roles.identifier);
  day = with_levels(roles.day);
  if (roles.strata) {
    strata.name = data.columns[*roles.strata].name;
    stratum_names = name_strata(data, roles, strata.levels);
  }
  if (roles.time) {
    time = {data.columns[*roles.time].name, {}, times_of(data, roles)};
  }
}

std::vector<SideColumn> SideColumns::needed() const {
  std::vector<SideColumn> all = covariates;
  all.insert(all.end(), {subjects, groups, classes, strata, time, day});
  std::erase_if(all, [](const SideColumn& column) { return column.name.empty(); });
  return all;
}

void SideColumns::describe(const std::vector<int>& rows, CleanData& out) const {
  out.sample.grouped_by = groups.name;
  out.sample.groups = groups.levels_in(rows);
  out.sample.classes = classes.levels_in(rows);
  out.identifier = {identifier.name, identifier.levels_in(rows)};
  if (!subjects.name.empty()) {
    add_subjects(subjects, rows, out);
  }

  for (const SideColumn& column : covariates) {
    if (column.levels.empty()) {
      out.slopes.push_back({column.name, level_codes(column.numbers(rows))});
    }
    add_covariate(column, rows, out);
  }
  if (out.sample.covariates.size() > 0) {
    require_residuals(out);
  }
}

}  // namespace eagl
