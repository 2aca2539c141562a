#include "core/sample/roles.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/notes/suggestion.hpp"
#include "core/sample/columns/answers.hpp"
#include "core/sample/columns/names.hpp"
#include "core/sample/columns/row_labels.hpp"

namespace eagl {
namespace {

// The options, with names and words that a command line split at a comma made whole again.
DataOptions with_whole_items(DataOptions options, const Dataset& data, const NameList& names) {
  for (NameList* list :
       {&options.ignore, &options.columns, &options.adjust, &options.factor, &options.ordinal}) {
    *list = rejoined(*list, names);
  }
  if (options.na.size() > 1 || options.levels.size() > 1) {
    NameList words;
    for (const DataColumn& column : data.columns) {
      words.insert(words.end(), column.levels.begin(), column.levels.end());
      for (const auto& [code, label] : column.value_labels) {
        words.push_back(label);
      }
    }
    options.na = rejoined(options.na, words);
    options.levels = rejoined(options.levels, words);
  }
  return options;
}

// The columns that options name get their roles first. Each of the others that `ignore` and
// `columns` let through is then a variable if its cells are numbers or have an order, and is
// otherwise left out with a note.
class RoleAssigner {
 public:
  RoleAssigner(const Dataset& data, const DataOptions& options)
      : data_(data),
        names_(data.names()),
        options_(with_whole_items(options, data, names_)),
        missing_(options_.na),
        out_{.roles = std::vector(names_.size(), Role::left_out),
             .na = options_.na,
             .listed_levels = options_.levels} {}

  ColumnRoles assign() {
    check_options();
    assign_named();
    for (int j = 0; j < data_.width(); ++j) {
      if (out_.roles[j] == Role::left_out) {
        assign_unnamed(j);
      }
    }
    add_notes();
    return std::move(out_);
  }

 private:
  int place_of(const std::string& name, const char* option) const {
    const auto found = std::ranges::find(names_, name);
    if (found == names_.end()) {
      refuse_input(option, Mention{option}, ": there is ", no_such_column(name, names_));
    }
    return static_cast<int>(found - names_.begin());
  }

  void require_matches(NameList patterns, const char* option) const {
    take_matches(names_, patterns);
    if (!patterns.empty()) {
      refuse_input(option, Mention{option}, ": there is ", no_such_column(patterns[0], names_));
    }
  }

  void check_options() const {
    for (const std::string& name : options_.ignore) {
      place_of(name, "ignore");
    }
    require_matches(options_.columns, "columns");
    require_matches(options_.factor, "factor");
    require_matches(options_.ordinal, "ordinal");
    for (const std::string& level : options_.levels) {
      if (std::ranges::count(options_.levels, level) > 1) {
        refuse_input("levels", Mention{"levels"}, " lists ", quote(level), " more than once");
      }
    }
    for (int j = 0; j < data_.width(); ++j) {
      if (matches_any(options_.factor, names_[j])) {
        check_factor(j, "factor");
        if (matches_any(options_.ordinal, names_[j])) {
          refuse_input("factor", quote(names_[j]), " is in both ", Mention{"factor"}, " and ",
                       Mention{"ordinal"}, "; its categories either have an order or have none");
        }
      }
    }
  }

  // Whether two rows have the same value, or nothing if fewer than two have any.
  std::optional<bool> repeats(int j) const {
    const std::vector<int> levels = levels_of(data_, out_, j);
    const Index filled = data_.rows - std::ranges::count(levels, -1);
    return filled < 2 ? std::nullopt : std::optional(std::ranges::max(levels) + 1 < filled);
  }

  void check_factor(int j, const char* option) const {
    if (repeats(j) == false) {
      refuse_input(
          option, Mention{option}, ": ", quote(names_[j]),
          " has a different value in every row, so it cannot be used as a factor; leave it out");
    }
  }

  void assign_named() {
    if (!data_.class_column.empty()) {
      out_.classes = place_of(data_.class_column, "label");
      out_.roles[*out_.classes] = Role::classes;
    }
    if (const std::string name = group_column(options_); !name.empty()) {
      out_.groups = place_of(name, "fold_by");
      out_.roles[*out_.groups] = Role::groups;
    }
    if (options_.by) {
      out_.strata = place_of(*options_.by, "by");
      out_.roles[*out_.strata] = Role::strata;
      used_levels_ = std::ranges::any_of(
          data_.columns[*out_.strata].levels,
          [&](const auto& level) { return std::ranges::count(options_.levels, level) > 0; });
    }
    if (options_.time) {
      out_.time = place_of(*options_.time, "time");
      out_.roles[*out_.time] = Role::time;
    }
    if (options_.day) {
      out_.day = place_of(*options_.day, "day");
      out_.roles[*out_.day] = Role::time;
    }
    if (options_.subject) {
      out_.subjects = place_of(*options_.subject, "subject");
      out_.roles[*out_.subjects] = Role::subjects;
    }
    for (const std::string& name : options_.adjust) {
      const int j = out_.covariates.emplace_back(place_of(name, "adjust"));
      out_.roles[j] = covariate_role(data_.columns[j]);
      if (out_.roles[j] == Role::factor) {
        check_factor(j, "adjust");
      }
    }
  }

  // A few labels among many numbers, such as one for "refused", do not make a category.
  bool is_mostly_labelled(const DataColumn& column) const {
    std::set<double> distinct;
    for (const double value : missing_.values_of(column, data_.rows)) {
      if (!std::isnan(value)) {
        distinct.insert(value);
      }
    }
    const auto has_label = [&](double value) { return column.value_labels.contains(value); };
    return 2 * std::ranges::count_if(distinct, has_label) > std::ssize(distinct);
  }

  // A wildcard in `ordinal` is meant for the items, and not for a covariate such as age.
  Role covariate_role(const DataColumn& column) const {
    const bool is_factor = !column.levels.empty() || matches_any(options_.factor, column.name) ||
                           std::ranges::count(options_.ordinal, column.name) > 0 ||
                           (!column.value_labels.empty() && is_mostly_labelled(column));
    return is_factor ? Role::factor : Role::slope;
  }

  // Naming a column in full, and not by a wildcard, overrules a guess.
  ColumnType type_of(const DataColumn& column) const {
    const bool open = (column.type == ColumnType::number || column.type == ColumnType::text ||
                       column.type == ColumnType::category) &&
                      data_.guess_labels && data_.covariance_n == 0 &&
                      std::ranges::count(options_.columns, column.name) == 0 &&
                      std::ranges::count(options_.ordinal, column.name) == 0;
    return open ? guess_label_type(column, data_.rows).value_or(column.type) : column.type;
  }

  void assign_unnamed(int j) {
    const DataColumn& column = data_.columns[j];
    const ColumnType type = type_of(column);
    if (type == ColumnType::identifier && !out_.identifier && repeats(j) == true) {
      out_.identifier = j;
      out_.roles[j] = Role::identifier;
    }
    if (column.aside || std::ranges::count(options_.ignore, column.name) > 0 ||
        (!options_.columns.empty() && !matches_any(options_.columns, column.name))) {
      return;
    }

    if (matches_any(options_.factor, column.name)) {
      unused_factors_.push_back(column.name);
    } else if (const std::optional<Role> role = variable_role(j, type)) {
      out_.roles[j] = *role;
      out_.variables.push_back(j);
    } else {
      left_out_[type].push_back(column.name);
      if (column.type == ColumnType::number) {
        guessed_from_numbers_.insert(type);
      }
      if (type == ColumnType::text || type == ColumnType::category) {
        worded_.push_back(j);
      }
    }
  }

  std::optional<Role> variable_role(int j, ColumnType type) {
    using enum ColumnType;
    using Source = ScoredLevels::Source;
    const DataColumn& column = data_.columns[j];
    const bool ordinal = matches_any(options_.ordinal, column.name);
    if (type == number || type == boolean) {
      return ordinal ? Role::ordinal : Role::variable;
    }
    if ((type != ordered && type != category && type != text) || data_.covariance_n > 0) {
      return std::nullopt;
    }

    std::optional<ScoredLevels> scored = score_levels(column, Answers(column, data_.rows, missing_),
                                                      missing_, options_.levels, ordinal);
    if (!scored) {
      return std::nullopt;
    }
    out_.scores[j] = std::move(scored->scores);
    const bool listed = scored->source == Source::listed_order;
    used_levels_ = used_levels_ || listed || type == ordered;
    if (scored->source == Source::labelled_scale) {
      labelled_scales_.push_back(column.name);
    }
    return ordinal || listed || type == ordered ? Role::ordinal : Role::variable;
  }

  void add_notes() {
    const std::optional<Message> advice = advise_levels(data_, worded_, missing_);
    if (!options_.levels.empty() && !used_levels_) {
      refuse_input("levels", Mention{"levels"}, " lists ", list_names(options_.levels),
                   ", but no column that could be a variable holds any of these words",
                   advice ? compose(". ", *advice) : Message());
    }
    if (out_.variables.empty()) {
      refuse_no_variable(advice);
    }

    for (const auto& [type, names] : left_out_) {
      if (type == ColumnType::weight) {
        add_note(out_.notes, Note::Level::warning, "case-weight", left_out_text(type, names),
                 "; the fit is unweighted, so every row counts once");
      } else {
        add_note(out_.notes, data_.left_out_level, "left-out", left_out_text(type, names),
                 data_.guess_labels ? remedy_for(type) : Message());
      }
    }
    if (advice) {
      add_note(out_.notes, Note::Level::warning, "worded-answers", *advice);
    }
    if (!unused_factors_.empty()) {
      add_note(out_.notes, Note::Level::warning, "left-out",
               left_out_text(ColumnType::category, unused_factors_), "; to regress a ",
               Mention{"factor"}, " out, also name it in ", Mention{"adjust"});
    }
    if (!options_.ordinal.empty() && options_.correlation == Correlation::pearson) {
      add_note(out_.notes, Note::Level::remark, "ordinal-as-numbers",
               "Pearson's correlations treat the columns in ", Mention{"ordinal"}, " as numbers; ",
               Mention{"correlation", "polychoric"}, " uses only their order");
    }
    if (!labelled_scales_.empty()) {
      add_note(out_.notes, Note::Level::remark, "labelled-scale",
               "some answers combine a number with a label; only the number was used in ",
               list_names(labelled_scales_));
    }
  }

  Message remedy_for(ColumnType type) const {
    const bool guessed = guessed_from_numbers_.contains(type);
    return compose(
        "; to avoid this warning, name such columns in ", Mention{"ignore"}, ", ",
        Mention{"adjust"}, " or ", Mention{"fold_by"},
        guessed ? compose(". To fit a numeric one as a variable, name it in ", Mention{"columns"})
                : Message());
  }

  [[noreturn]] void refuse_no_variable(const std::optional<Message>& advice) const {
    Message message = compose(left_out_.empty() ? "the options leave" : "there is",
                              " no numeric column to use as a variable");
    for (const auto& [type, names] : left_out_) {
      message += compose("; ", left_out_text(type, names));
    }
    refuse_input("", message, advice ? compose(". ", *advice) : Message());
  }

  const Dataset& data_;
  const NameList names_;
  const DataOptions options_;
  const MissingCodes missing_;
  ColumnRoles out_;
  std::map<ColumnType, NameList> left_out_;
  std::vector<int> worded_;  // those of them that hold words
  std::set<ColumnType> guessed_from_numbers_;
  NameList unused_factors_;
  NameList labelled_scales_;
  bool used_levels_ = false;
};

}  // namespace

std::string group_column(const DataOptions& options) {
  const std::string fold_by = options.fold_by.value_or("random");
  return fold_by == "random" || fold_by == "blocks" ? "" : fold_by;
}

std::string left_out_text(ColumnType type, const std::vector<std::string>& names) {
  using enum ColumnType;
  if (type == row_names) {
    return "the first column holds row names, and is not a variable";
  }
  const std::map<ColumnType, std::string> reasons = {{category, "as unordered categories"},
                                                     {text, "as text"},
                                                     {date, "as dates"},
                                                     {identifier, "as identifiers"},
                                                     {annotation, "as annotations"},
                                                     {weight, "as the weight of each case"},
                                                     {empty, "for having no values"}};
  const auto reason = reasons.find(type);
  return "left out " + (reason == reasons.end() ? "as not real numbers" : reason->second) + ": " +
         list_names(names);
}

ColumnRoles assign_roles(const Dataset& data, const DataOptions& options) {
  return RoleAssigner(data, options).assign();
}

Vector numbers_of(const Dataset& data, const ColumnRoles& roles, int column) {
  Vector numbers = MissingCodes(roles.na).values_of(data.columns[column], data.rows);
  const auto scores = roles.scores.find(column);
  for (Index row = 0; row < data.rows; ++row) {
    if (scores != roles.scores.end() && !std::isnan(numbers[row])) {
      numbers[row] = scores->second[static_cast<std::size_t>(numbers[row])];
    }
    if (std::isinf(numbers[row])) {
      refuse_input("", "row ", row + 1, " of ", quote(data.columns[column].name),
                   " is infinite; correct it, or make it a missing value");
    }
  }
  return numbers;
}

std::vector<int> levels_of(const Dataset& data, const ColumnRoles& roles, int column) {
  return level_codes(MissingCodes(roles.na).values_of(data.columns[column], data.rows));
}

}  // namespace eagl
