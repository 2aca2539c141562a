#include "core/sample/cleaning.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/sample/correlations/correlations.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/nonparanormal.hpp"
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

// Numbers the levels that occur from 0, and returns how many there are.
int renumber_levels(std::vector<int>& levels) {
  std::unordered_map<int, int> codes;
  for (int& level : levels) {
    level = codes.try_emplace(level, codes.size()).first->second;
  }
  return static_cast<int>(codes.size());
}

template <class Values>
bool varies(const Values& values) {
  const auto known = [](double value) { return !std::isnan(value); };
  const auto first = std::find_if(values.begin(), values.end(), known);
  return std::any_of(first, values.end(),
                     [&](double value) { return known(value) && value != *first; });
}

// A column that is no variable, but without which a row is of no use.
struct SideColumn {
  std::string name;
  std::vector<int> levels;  // if it holds labels,
  Vector numbers;           // and if not; by the row of the data

  bool lacks(Index row) const {
    return levels.empty() ? std::isnan(numbers[row]) : levels[row] < 0;
  }
};

class Cleaner {
 public:
  Cleaner(const Dataset& data, const DataOptions& options) : data_(data), options_(options) {
    out_.sample.scale = options.scale;
    out_.offered = choose_variables(data, options);
    out_.kept = first_places(out_.offered.size());
    for (const int column : out_.offered) {
      out_.names.push_back(data.names[column]);
    }
  }

  CleanData clean_covariance() {
    keep_varying([&](int j) {
      const double variance = data_.at(column_of(j), column_of(j));
      if (variance < 0) {
        refuse_input("", "variable ", quote(out_.names[j]), " has the variance ", variance,
                     ", but no variance can be negative; check the matrix's diagonal");
      }
      return variance > 0;
    });
    const Index p = std::ssize(out_.kept);
    out_.sample.covariance = Matrix::NullaryExpr(p, p, [&](Index i, Index j) {
      return std::midpoint(data_.at(column_of(i), column_of(j)),
                           data_.at(column_of(j), column_of(i)));
    });
    out_.sample.covariance_n = data_.covariance_n;
    return std::move(out_);
  }

  CleanData clean_rows() {
    rows_ = first_places(data_.rows);
    require_rows();
    Matrix& values = out_.sample.rows;
    values.resize(data_.rows, std::ssize(out_.offered));
    for (Index j = 0; j < values.cols(); ++j) {
      values.col(j) = numbers_of(data_, out_.offered[j], options_);
    }
    read_side_columns();
    if (const auto absent = absent_codes(data_, options_); !absent.empty()) {
      add_note(out_.notes, Note::Level::warning, "absent-code", Mention{"na"}, ": no cell holds ",
               list_names(absent),
               "; a code is written with a decimal point, whatever the file uses");
    }

    // A constant column's gaps should cost no rows, and dropping rows can make a column constant.
    // Where there are classes, screening passes over such a column.
    const auto column_varies = [&](int j) { return varies(values.col(j)); };
    keep_varying(column_varies);
    transform_cells();
    drop_incomplete_rows();
    if (data_.class_column.empty()) {
      keep_varying(column_varies);
    }
    if (options_.transform == Transform::nonparanormal) {
      transform_nonparanormal(values);
    } else if (options_.transform == Transform::clr) {
      centre_log_ratios();
    }

    describe_rows();
    add_covariates();
    choose_correlation();
    return std::move(out_);
  }

 private:
  Index column_of(Index variable) const { return out_.offered[out_.kept[variable]]; }

  void require_rows() const {
    if (rows_.size() < 2) {
      refuse_input("", "there ", rows_.empty() ? "is no row" : "is 1 row",
                   " of data to use, and a covariance needs at least 2");
    }
  }

  void read_side_columns() {
    for (const std::string& name : options_.adjust) {
      const Index column = std::ranges::find(data_.names, name) - data_.names.begin();
      covariates_.push_back(column < data_.columns()
                                ? SideColumn{name, {}, numbers_of(data_, column, options_)}
                                : SideColumn{name, levels_of(data_, name, options_, "adjust")});
    }
    if (const std::string name = group_column(options_); !name.empty()) {
      groups_ = {name, levels_of(data_, name, options_, "fold_by")};
    }
    if (!data_.class_column.empty()) {
      classes_ = {data_.class_column, levels_of(data_, data_.class_column, options_, "label")};
    }
  }

  template <class Varies>
  void keep_varying(const Varies& has_spread) {
    Places varying;
    std::vector<std::string> constant;
    for (int j = 0; j < std::ssize(out_.kept); ++j) {
      has_spread(j) ? varying.push_back(j) : constant.push_back(out_.names[j]);
    }
    if (constant.empty()) {
      return;
    }
    if (varying.empty()) {
      refuse_input("", "no variable varies, so there is nothing to estimate");
    }
    if (options_.correlation == Correlation::polychoric) {
      refuse_input("",
                   "an item with one level has no polychoric correlation: ", list_names(constant),
                   "; try ", Mention{"ignore", constant.front()});
    }

    add_note(out_.notes, Note::Level::warning, "constant",
             "left out as constant: ", list_names(constant));
    keep_items(out_.kept, varying);
    keep_items(out_.names, varying);
    for (Matrix* matrix : {&out_.sample.rows, &out_.untransformed}) {
      if (matrix->size() > 0) {
        *matrix = (*matrix)(Eigen::indexing::all, varying).eval();
      }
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

  // Changes are taken before rows are dropped, so that none spans a gap.
  void transform_cells() {
    using enum Transform;
    const Transform transform = options_.transform;
    if (transform != none) {
      out_.untransformed = out_.sample.rows;
    }
    if (transform == log || transform == clr || transform == log_return) {
      take_logarithms(out_.sample.rows, transform, out_.names, out_.notes);
    }
    if (transform == difference || transform == log_return) {
      keep_rows(take_differences(out_.sample.rows, groups_.levels));
    }
  }

  void centre_log_ratios() {
    centre_each_row(out_.sample.rows);
    out_.sample.log_ratios = true;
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
    const Index n = values.rows();
    const bool pairwise = options_.missing == Missing::pairwise;
    const Index too_many = pairwise ? values.cols() : 1;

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
    std::vector<SideColumn> needed = covariates_;
    needed.insert(needed.end(), {groups_, classes_});
    for (const SideColumn& column : needed) {
      if (!column.name.empty()) {
        tally(column.name, too_many, [&](Index i) { return column.lacks(rows_[i]); });
      }
    }

    Places usable = first_places(n);
    std::erase_if(usable, [&](int i) { return gaps[i] >= too_many; });
    note_gaps(n, n - std::ssize(usable),
              compose(quote(worst.second), " lacks the most, ", worst.first));
    keep_rows(usable);
    if (pairwise && out_.sample.rows.hasNaN()) {
      add_note(out_.notes, Note::Level::warning, "pairwise", "values are missing (",
               quote(worst.second), " lacks the most, ", worst.first,
               "), so each covariance comes from the rows that have both variables: ",
               number_text(out_.sample.rows_per_pair(), 4), " on average");
    }
  }

  // A row with a gap cannot be classified, so pairs are no remedy where there are classes.
  void note_gaps(Index n, Index lost, const Message& worst) {
    const bool pairs_help = options_.missing == Missing::drop && data_.class_column.empty();
    const Mention pairs{"missing", "pairwise"};
    if (options_.missing == Missing::drop && 2 * lost > n) {
      refuse_input("", lost, " of ", n,
                   " rows have missing values, and dropping them would lose more than half (",
                   worst, "); try ", pairs_help ? compose(pairs, ", or ") : Message(),
                   Mention{"ignore"});
    }
    if (lost > 0) {
      add_note(out_.notes, Note::Level::warning, "dropped-rows", lost, " of ", n,
               " rows were dropped for missing values (", worst, ")",
               pairs_help ? compose("; ", pairs, " keeps them") : Message());
    }
  }

  std::vector<int> levels_in_use(std::vector<int> levels) const {
    keep_items(levels, rows_);
    renumber_levels(levels);
    return levels;
  }

  void describe_rows() {
    for (const int row : rows_) {
      out_.row_numbers.push_back(row + 1);
    }
    out_.sample.consecutive = options_.fold_by == "blocks";
    out_.sample.grouped_by = groups_.name;
    out_.sample.groups = levels_in_use(groups_.levels);
    out_.sample.classes = levels_in_use(classes_.levels);

    if (!data_.identifier.empty()) {
      std::vector<int> levels = levels_in_use(levels_of(data_, data_.identifier, options_, ""));
      if (std::ranges::max(levels) + 1 < std::ssize(levels)) {
        out_.identifier = data_.identifier;
        out_.identifiers = std::move(levels);
      }
    }
  }

  // A factor becomes an indicator for each level but its first.
  void add_covariates() {
    Sample& sample = out_.sample;
    const Index n = sample.n();
    for (const SideColumn& column : covariates_) {
      const std::vector<int> levels = levels_in_use(column.levels);
      const Index width = levels.empty() ? varies(column.numbers(rows_)) : std::ranges::max(levels);
      const Index first = sample.covariates.cols();
      if (width == 0) {
        refuse_input("adjust", Mention{"adjust"}, ": ", quote(column.name),
                     " has one value in all the rows, so it explains nothing; leave it out");
      }
      if (first + width > n - 3) {
        refuse_input("adjust", Mention{"adjust"}, ": with ", quote(column.name), " there are ",
                     first + width, " slopes to estimate, too many for ", n,
                     " rows; each level of a column of text takes one");
      }

      sample.covariates.conservativeResize(n, first + width);
      sample.covariates.rightCols(width) = Matrix::NullaryExpr(n, width, [&](Index i, Index k) {
        return levels.empty() ? column.numbers[rows_[i]] : static_cast<double>(levels[i] == k + 1);
      });
      add_note(out_.notes, Note::Level::remark, "adjust", "regressed out ", quote(column.name),
               levels.empty() ? Message() : compose(", a factor with ", width + 1, " levels"));
    }

    const Matrix left = covariates_.empty() ? Matrix() : adjusted_rows(sample, sample.all_rows());
    for (Index j = 0; j < left.cols(); ++j) {
      if (!varies(left.col(j)) && varies(sample.rows.col(j))) {
        refuse_input("adjust", Mention{"adjust"}, " leaves nothing of ", quote(out_.names[j]),
                     "; try ", Mention{"ignore", out_.names[j]});
      }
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
      sample.ordinal.push_back(is_ordinal(std::span(sample.rows.col(j).data(), sample.n())));
      if (!sample.ordinal.back()) {
        continuous.push_back(out_.names[j]);
      }
    }
    if (!continuous.empty()) {
      add_note(out_.notes, Note::Level::warning, "continuous",
               "taken as continuous, since an ordinal item has at most 7 distinct whole numbers: ",
               list_names(continuous));
    }
  }

  const Dataset& data_;
  const DataOptions& options_;
  CleanData out_;
  Places rows_;  // of the data, for each row of the sample
  std::vector<SideColumn> covariates_;
  SideColumn groups_;
  SideColumn classes_;
};

}  // namespace

CleanData clean(const Dataset& data, const DataOptions& options) {
  Cleaner cleaner(data, options);
  return data.covariance_n > 0 ? cleaner.clean_covariance() : cleaner.clean_rows();
}

}  // namespace eagl
