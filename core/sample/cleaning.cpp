#include "core/sample/cleaning.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/sample/columns/cells.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/log_ratios.hpp"
#include "core/sample/nonparanormal.hpp"
#include "core/sample/row_order.hpp"
#include "core/sample/side_columns.hpp"
#include "core/sample/strata.hpp"
#include "core/sample/subjects.hpp"
#include "core/sample/transforms.hpp"

namespace eagl {
namespace {

using Places = std::vector<int>;

Places first_places(std::size_t count) {
  Places places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

template <class Item>
void keep_items(std::vector<Item>& items, const Places& places) {
  std::vector<Item> kept;
  for (std::size_t k = 0; k < places.size() && !items.empty(); ++k) {
    kept.push_back(std::move(items[places[k]]));
  }
  items = std::move(kept);
}

class Cleaner {
 public:
  Cleaner(const Dataset& data, const DataOptions& options)
      : data_(data), options_(options), roles_(assign_roles(data, options)) {
    out_.sample.scale = options.scale;
    out_.sample.missing = options.missing == Missing::em ? Missing::em : Missing::pairwise;
    out_.sample.consecutive = options.fold_by == "blocks";
    out_.sample.test = options.test;
    out_.notes = roles_.notes;
    out_.offered = roles_.variables;
    out_.kept = first_places(out_.offered.size());
    for (const int column : out_.offered) {
      out_.names.push_back(data.columns[column].name);
    }
  }

  CleanData clean_covariance() {
    Places row_of(data_.columns.size());
    int row = 0;
    for (const int column : data_.number_columns()) {
      row_of[column] = row++;
    }
    const auto entry = [&](Index i, Index j) {
      return data_.at(row_of[column_of(i)], column_of(j));
    };

    keep_varying([&](int j) {
      if (entry(j, j) < 0) {
        refuse_input("", "variable ", quote(out_.names[j]), " has the variance ", entry(j, j),
                     ", but no variance can be negative; check the matrix's diagonal");
      }
      return entry(j, j) > 0;
    });
    const Index p = std::ssize(out_.kept);
    out_.sample.covariance = Matrix::NullaryExpr(
        p, p, [&](Index i, Index j) { return std::midpoint(entry(i, j), entry(j, i)); });
    out_.sample.covariance_n = data_.covariance_n;
    return std::move(out_);
  }

  CleanData clean_rows() {
    rows_ = first_places(data_.rows);
    require_rows();
    Matrix& values = out_.sample.rows;
    values.resize(data_.rows, std::ssize(out_.offered));
    for (Index j = 0; j < values.cols(); ++j) {
      values.col(j) = numbers_of(data_, roles_, out_.offered[j]);
    }
    side_ = SideColumns(data_, roles_);
    if (const auto absent = MissingCodes(roles_.na).absent_from(data_); !absent.empty()) {
      add_note(out_.notes, Note::Level::warning, "absent-code", Mention{"na"},
               ": no value in the columns that are used equals ", list_names(absent),
               ". If you expected some, check the code, and write any decimals with a point, even "
               "if the file uses commas");
    }

    // A constant column's gaps should cost no rows, and dropping rows can make a column constant.
    // Where there are classes, screening passes over such a column.
    shared_groups_ = share_groups(side_, out_.notes);
    keep_varying_columns();
    take_any_logarithms();
    if (options_.lags > 0 && !options_.time) {
      check_direction_of_dates(data_);
    }
    if (options_.lags > 0) {
      previous_ = previous_rows(side_, data_.rows, out_.notes);
    }
    return side_.strata.name.empty() ? finish_rows() : clean_strata();
  }

 private:
  // For one stratum, which has these of the rows of `all`.
  Cleaner(const Cleaner& all, const Places& places, const std::string& name)
      : data_(all.data_),
        options_(all.options_),
        roles_(all.roles_),
        out_{.sample = subsample(all.out_.sample, places),
             .names = all.out_.names,
             .offered = all.out_.offered,
             .kept = all.out_.kept,
             .name = name},
        rows_(places),
        side_(all.side_),
        shared_groups_(all.shared_groups_) {
    if (all.out_.untransformed.size() > 0) {
      out_.untransformed = all.out_.untransformed(places, Eigen::indexing::all);
    }
  }

  CleanData clean_strata() {
    choose_correlation();
    const std::vector<Places> places = rows_of_strata(side_, out_.notes);
    for (std::size_t k = 0; k < places.size(); ++k) {
      const std::string& name = side_.stratum_names[k];
      out_.strata.push_back(
          in_stratum(name, [&] { return Cleaner(*this, places[k], name).finish_rows(); }));
    }
    out_.incomplete_rows = std::ranges::count(side_.strata.levels, -1);
    join_strata(out_);
    return std::move(out_);
  }

  CleanData finish_rows() {
    Matrix& values = out_.sample.rows;
    take_any_differences();
    drop_incomplete_rows();
    drop_lone_rows();
    if (!out_.name.empty()) {
      require_stratum_rows(std::ssize(rows_));
    }
    if (data_.class_column.empty()) {
      keep_varying_columns();
    }
    if (options_.transform == Transform::nonparanormal) {
      transform_nonparanormal(values);
    } else if (out_.sample.log_ratios) {
      centre_log_ratios();
    }

    for (const int row : rows_) {
      out_.row_numbers.push_back(row + 1);
    }
    if (!previous_.empty()) {
      out_.previous = previous_among(previous_, rows_);
    }
    side_.describe(rows_, out_);
    if (out_.name.empty()) {
      choose_correlation();
    } else if (!shared_groups_.empty()) {
      take_shared_groups(shared_groups_, rows_, out_.sample);
    }
    require_rows_for_em(out_.sample);
    if (const int count = subject_count(out_.sample.subjects); count > 0) {
      add_note(out_.notes, Note::Level::remark, "subjects", "fitted within ", count, " subjects");
    }
    return std::move(out_);
  }

  Index column_of(Index variable) const { return out_.offered[out_.kept[variable]]; }

  void require_rows() const {
    if (rows_.size() < 2) {
      refuse_input("", "there ", rows_.empty() ? "is no row" : "is 1 row",
                   " of data to use, and a covariance needs at least 2");
    }
  }

  // Returns the names of the variables that it leaves out.
  template <class Keeps>
  std::vector<std::string> keep_variables(const Keeps& keeps) {
    Places kept;
    std::vector<std::string> others;
    for (int j = 0; j < std::ssize(out_.kept); ++j) {
      keeps(j) ? kept.push_back(j) : others.push_back(out_.names[j]);
    }
    if (others.empty()) {
      return others;
    }
    if (!out_.name.empty()) {
      refuse_input("by", list_names(others), others.size() == 1 ? " does" : " do", " not vary",
                   side_.subjects.name.empty() ? "" : " within subjects",
                   ", but the networks of all groups must have the same variables; try ",
                   Mention{"ignore", others.front()}, ", or leave out the rows of this group");
    }
    keep_items(out_.kept, kept);
    keep_items(out_.names, kept);
    for (Matrix* matrix : {&out_.sample.rows, &out_.untransformed}) {
      if (matrix->size() > 0) {
        *matrix = (*matrix)(Eigen::indexing::all, kept).eval();
      }
    }
    return others;
  }

  template <class Varies>
  void keep_varying(const Varies& has_spread) {
    const std::vector<std::string> constant = keep_variables(has_spread);
    if (constant.empty()) {
      return;
    }
    if (out_.kept.empty()) {
      refuse_input("", "no variable varies, so there is nothing to estimate");
    }
    if (options_.correlation == Correlation::polychoric) {
      refuse_input("",
                   "an item with one level has no polychoric correlation: ", list_names(constant),
                   "; try ", Mention{"ignore", constant.front()});
    }
    add_note(out_.notes, Note::Level::warning, "constant",
             "left out as constant: ", list_names(constant));
  }

  void keep_varying_columns() {
    const Matrix& values = out_.sample.rows;
    keep_varying([&](int j) { return varies(values.col(j)); });
    const std::vector<int> subjects = side_.subjects.levels_in(rows_);
    if (subjects.empty()) {
      return;
    }

    require_repeats(subject_count(subjects) < std::ssize(subjects));
    const std::vector<std::string> constant =
        keep_variables([&](int j) { return varies(values.col(j), subjects); });
    if (out_.kept.empty()) {
      refuse_input("subject", "no variable varies within any value of ", quote(side_.subjects.name),
                   ", so there is no network within subjects; check ", Mention{"subject"});
    }
    if (!constant.empty()) {
      add_note(out_.notes, Note::Level::warning, "constant",
               "left out as constant within every subject: ", list_names(constant));
    }
  }

  void require_repeats(bool any) const {
    if (!any) {
      refuse_input("subject", Mention{"subject"}, ": no two rows that can be used have the same ",
                   quote(side_.subjects.name),
                   ", so there are no repeated measures; leave it out, or name another column");
    }
  }

  // A subject's only row tells nothing of how it varies.
  void drop_lone_rows() {
    const std::vector<int> subjects = side_.subjects.levels_in(rows_);
    if (subjects.empty()) {
      return;
    }
    std::vector<int> sizes(subject_count(subjects));
    for (const int subject : subjects) {
      ++sizes[subject];
    }
    Places repeated = first_places(rows_.size());
    const auto lone = std::erase_if(repeated, [&](int i) { return sizes[subjects[i]] == 1; });
    require_repeats(!repeated.empty());
    keep_rows(repeated);
    if (lone > 0) {
      add_note(out_.notes, Note::Level::warning, "lone-rows", "left out ", lone, " of ",
               sizes.size(), " subjects, because each has only one usable row");
    }
  }

  void keep_rows(const Places& places) {
    if (places.size() == rows_.size()) {
      return;
    }
    keep_items(rows_, places);
    require_rows();
    for (Matrix* matrix : {&out_.sample.rows, &out_.untransformed}) {
      if (matrix->size() > 0) {
        *matrix = (*matrix)(places, Eigen::indexing::all).eval();
      }
    }
  }

  void take_any_logarithms() {
    using enum Transform;
    const Transform transform = options_.transform;
    if (transform != none) {
      out_.untransformed = out_.sample.rows;
    }
    // A classifier may screen the variables, and those that are left no longer add up to zero.
    out_.sample.log_ratios = start_log_ratios(out_.sample.rows, transform,
                                              data_.class_column.empty(), out_.names, out_.notes);
    if (transform == log || transform == log_return) {
      take_logarithms(out_.sample.rows, transform, out_.names, out_.notes);
    }
  }

  // Changes are taken before rows are dropped, so that none spans a gap.
  void take_any_differences() {
    if (options_.transform == Transform::difference ||
        options_.transform == Transform::log_return) {
      const SideColumn& series = side_.subjects.name.empty() ? side_.groups : side_.subjects;
      std::vector<int> levels = previous_.empty() ? series.levels : unbroken_runs(previous_);
      keep_items(levels, rows_);
      keep_rows(take_differences(out_.sample.rows, levels));
    }
  }

  void centre_log_ratios() {
    centre_each_row(out_.sample.rows);
    if (out_.sample.p() < 3) {
      refuse_input("transform", Mention{"transform", "clr"}, " needs at least 3 variables");
    }
    for (Index j = 0; j < out_.sample.p(); ++j) {
      if (!varies(out_.sample.rows.col(j))) {
        refuse_input("", "the log-ratio of ", quote(out_.names[j]), " never varies");
      }
    }
  }

  void drop_incomplete_rows() {
    const Matrix& values = out_.sample.rows;
    if (!previous_.empty()) {  // a row without any value is only a gap in time
      Places answered = first_places(rows_.size());
      std::erase_if(answered, [&](int i) { return values.row(i).array().isNaN().all(); });
      keep_rows(answered);
    }
    const Index n = values.rows();
    const Index too_many = options_.missing == Missing::drop ? 1 : values.cols();

    Eigen::ArrayXi gaps = Eigen::ArrayXi::Zero(n);
    std::pair<Index, std::string> worst;  // the most missing values, and their column
    const auto tally = [&](const std::string& name, Index weight, const auto& lacks) {
      Index missing = 0;
      for (Index i = 0; i < n; ++i) {
        missing += lacks(i);
        gaps[i] += lacks(i) ? static_cast<int>(weight) : 0;
      }
      if (missing > worst.first) {
        worst = {missing, name};
      }
    };
    for (Index j = 0; j < values.cols(); ++j) {
      tally(out_.names[j], 1, [&](Index i) { return std::isnan(values(i, j)); });
    }
    for (const SideColumn& column : side_.needed()) {
      tally(column.name, too_many, [&](Index i) { return column.lacks(rows_[i]); });
    }

    Places usable = first_places(n);
    std::erase_if(usable, [&](int i) { return gaps[i] >= too_many; });
    const Message where =
        compose(quote(worst.second), " has the most missing values: ", worst.first);
    note_lost_rows(n, n - std::ssize(usable), where);
    keep_rows(usable);
    if (out_.sample.rows.hasNaN()) {
      note_kept_gaps(where);
    }
  }

  bool advises_em() const {
    return options_.draws_gaps || (options_.correlation == Correlation::pearson &&
                                   em_suits(out_.sample.rows, side_.subjects.levels_in(rows_)));
  }

  // A row with a gap cannot be classified, so there is no remedy where there are classes.
  void note_lost_rows(Index n, Index lost, const Message& where) {
    out_.incomplete_rows += lost;
    if (lost == 0) {
      return;
    }
    const bool can_keep = options_.missing == Missing::drop && data_.class_column.empty() &&
                          out_.sample.rows.hasNaN();
    const Message remedy =
        compose(can_keep && advises_em() ? compose(Mention{"missing", "em"}, " or ") : Message(),
                Mention{"missing", "pairwise"});
    if (options_.missing == Missing::drop && 2 * lost > n) {
      refuse_input("", lost, " of ", n,
                   " rows have missing values, and dropping them would lose more than half (",
                   where, "); try ", can_keep ? compose(remedy, ", or ") : Message(),
                   Mention{"ignore"});
    }
    add_note(out_.notes, Note::Level::warning, "dropped-rows", lost, " of ", n,
             " rows were dropped for missing values (", where, ")",
             can_keep ? compose("; ", remedy, " keeps them") : Message());
  }

  void note_kept_gaps(const Message& where) {
    const Mention em{"missing", "em"};
    if (options_.draws_gaps) {
      add_note(out_.notes, Note::Level::remark, "drawn", "values are missing (", where,
               "), so the sampler imputes them from the observed values");
    } else if (options_.missing == Missing::pairwise) {
      add_note(out_.notes, Note::Level::warning, "pairwise", "values are missing (", where,
               "), so each covariance comes from the rows that have both variables: ",
               number_text(out_.sample.rows_per_pair(), 4), " rows on average",
               advises_em() ? compose("; ", em, " is more accurate") : Message());
    } else if (options_.correlation == Correlation::pearson) {
      add_note(out_.notes, Note::Level::remark, "em", "values are missing (", where,
               "). No row is dropped: the covariances are estimated by maximum likelihood (EM)");
    } else {
      refuse_input("missing", em, " estimates Pearson's correlations, and cannot be combined with ",
                   Mention{"correlation", text_of_option(options_, "correlation")}, "; use ",
                   Mention{"missing", "pairwise"});
    }
  }

  void choose_correlation() {
    Sample& sample = out_.sample;
    sample.correlation = options_.correlation;
    if (sample.correlation != Correlation::polychoric) {
      return;
    }
    std::vector<std::string> continuous;
    for (Index j = 0; j < sample.p(); ++j) {
      const std::span<const double> values(sample.rows.col(j).data(), sample.n());
      const bool declared =
          roles_.roles[column_of(j)] == Role::ordinal && options_.transform == Transform::none;
      sample.ordinal.push_back(declared ? can_be_ordinal(values) : is_ordinal(values));
      if (!sample.ordinal.back()) {
        continuous.push_back(out_.names[j]);
      }
    }
    if (!continuous.empty()) {
      add_note(out_.notes, Note::Level::warning, "continuous",
               "treated as continuous: ", list_names(continuous),
               ". A column counts as ordinal if it has at most 7 distinct whole numbers, or if it "
               "is named in ",
               Mention{"ordinal"}, " and has at most ", kMostDeclaredLevels, " levels");
    }
  }

  const Dataset& data_;
  const DataOptions& options_;
  const ColumnRoles roles_;
  CleanData out_;
  Places rows_;  // of the data, for each row of the sample
  SideColumns side_;

  // By the row of the data, or empty.
  std::vector<int> shared_groups_;
  std::vector<int> previous_;
};

}  // namespace

CleanData clean(const Dataset& data, const DataOptions& options) {
  Cleaner cleaner(data, options);
  return data.covariance_n > 0 ? cleaner.clean_covariance() : cleaner.clean_rows();
}

}  // namespace eagl
