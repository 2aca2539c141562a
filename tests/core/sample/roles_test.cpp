#include "core/sample/roles.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "core/sample/columns/names.hpp"
#include "core/sample/columns/words.hpp"

namespace eagl::test {
namespace {

using RoleList = std::vector<Role>;
using CellValues = std::vector<double>;

constexpr double kGap = -1234;  // stands for NaN, which equals nothing

// A measurement of six rows, and then the given columns.
Dataset described(std::vector<DataColumn> columns) {
  columns.insert(columns.begin(), {.name = "x", .owned = {0.5, -1, 2.5, 0.1, 3, -2}});
  return {.columns = std::move(columns), .rows = 6, .guess_labels = true};
}

Role role_given(const DataColumn& column, const DataOptions& options = {}) {
  return assign_roles(described({column}), options).roles[1];
}

CellValues cell_values(const DataColumn& column, const DataOptions& options = {}) {
  const Dataset data = described({column});
  const Vector numbers = numbers_of(data, assign_roles(data, options), 1);
  CellValues values;
  for (const double number : numbers) {
    values.push_back(std::isnan(number) ? kGap : number);
  }
  return values;
}

DataColumn how_often() {
  return {.name = "often",
          .type = ColumnType::ordered,
          .owned = {0, 1, 3, 4, NAN, 3},
          .levels = {"never", "9", "unused", "sometimes", "always"}};
}

TEST_CASE("a column's type decides whether it is a variable, and which kind of covariate") {
  const DataColumn codes{.name = "c", .owned = {1, 2, 3, 3, 2, 1}};
  DataColumn labelled = codes;
  labelled.value_labels = {{1, "Leeds"}, {2, "Oslo"}};
  DataColumn one_label = codes;
  one_label.value_labels = {{3, "refused"}};
  DataColumn weight = codes;
  weight.type = ColumnType::weight;
  DataColumn ordered = how_often();
  ordered.name = "c";
  const NameList numerals = {"1", "2", "3", "3", "2", "1"};

  struct Case {
    DataColumn column;
    Role alone;
    Role adjusted;
  };
  for (const auto& [column, alone, adjusted] : std::vector<Case>{
           {codes, Role::variable, Role::slope},
           {labelled, Role::variable, Role::factor},
           {one_label, Role::variable, Role::slope},
           {weight, Role::left_out, Role::slope},
           {ordered, Role::ordinal, Role::factor},
           {text_column("c", numerals), Role::variable, Role::factor},
           {text_column("c", numerals, ColumnType::category), Role::left_out, Role::factor},
           {text_column("c", numerals, ColumnType::date), Role::left_out, Role::factor},
           {text_column("c", {"a", "b", "a", "b", "", "a"}), Role::left_out, Role::factor},
           {text_column("c", {"TRUE", "false", "", "True", "TRUE", ""}), Role::variable,
            Role::factor}}) {
    CHECK(role_given(column) == alone);
    CHECK(role_given(column, {.adjust = {"c"}}) == adjusted);
    CHECK(role_given(column, {.fold_by = "c"}) == Role::groups);
    CHECK(role_given(column, {.ignore = {"c"}}) == Role::left_out);
  }
  CHECK(role_given(codes, {.factor = {"c*"}, .adjust = {"c"}}) == Role::factor);
  CHECK(role_given(codes, {.factor = {"c"}}) == Role::left_out);
  CHECK(role_given(codes, {.ordinal = {"c"}}) == Role::ordinal);
  CHECK(role_given(codes, {.ordinal = {"c"}, .adjust = {"c"}}) == Role::factor);
  CHECK(role_given(codes, {.ordinal = {"*"}, .adjust = {"c"}}) == Role::slope);
}

TEST_CASE("an identifier is guessed in a table with names, unless an option names it in full") {
  const DataColumn subject{.name = "subject_id", .owned = {7, 3, 7, 3, 5, 5}};
  CHECK(role_given(subject) == Role::identifier);
  CHECK(role_given(subject, {.ignore = {"subject_id"}}) == Role::identifier);
  CHECK(role_given(subject, {.columns = {"x", "s*"}}) == Role::identifier);
  CHECK(role_given(subject, {.columns = {"x", "subject_id"}}) == Role::variable);
  CHECK(role_given({.name = "id", .owned = {7, 3, 8, 4, 5, 6}}) == Role::left_out);
  CHECK(role_given({.name = "lipid", .owned = subject.owned}) == Role::variable);

  Dataset bare = described({subject});
  bare.guess_labels = false;
  CHECK(assign_roles(bare, {}).roles == RoleList{Role::variable, Role::variable});
}

TEST_CASE("na names a level by its text or its number, and never by its rank") {
  CHECK(cell_values(how_often()) == CellValues{1, 2, 4, 5, kGap, 4});
  CHECK(cell_values(how_often(), {.na = {"always"}}) == CellValues{1, 2, 4, kGap, kGap, 4});
  CHECK(cell_values(how_often(), {.na = {"9.0", "4"}}) == CellValues{1, kGap, 3, 4, kGap, 3});
}

TEST_CASE("na matches a code that was rounded to single precision, and no double beside it") {
  const double rounded = static_cast<float>(-99.99);
  const DataOptions options{.na = {"-99.99"}};
  CHECK(cell_values({.name = "y", .owned = {rounded, 1, 0.5, 2, 1, 3}}, options)[0] == kGap);
  CHECK(cell_values({.name = "y", .owned = {rounded, -99.99, 0.1, 2, 1, 3}}, options) ==
        CellValues{rounded, kGap, 0.1, 2, 1, 3});
}

TEST_CASE("listed levels rank the answers, whichever of them a column uses") {
  const DataColumn answers =
      text_column("q", {"Often", "never", "", "never", "No, sorry", "often"});
  CHECK(cell_values(answers, {.na = {"No", " sorry"}, .levels = {"never", "seldom", "often"}}) ==
        CellValues{3, 1, kGap, 1, kGap, 3});
  CHECK_THROWS_WITH_AS(role_given(answers, {.levels = {"never", "often"}}),
                       doctest::Contains("'No, sorry', which 'q' has in row 5"), InvalidInput);
}

TEST_CASE("a number beside a label is a point of a scale only near its other points") {
  CHECK(score_labelled_scale({"2", "Not at all - 1", "3", "4 (Very)"}) == CellValues{2, 1, 3, 4});
  CHECK(score_labelled_scale({"-2 = cold", "-1", "0", "Hot: +2"}) == CellValues{-2, -1, 0, 2});
  for (const char* word : {"4 kg", "under 4", "Refused - 99", "4 - 6 times", "4.5 - high"}) {
    INFO(word);
    CHECK(!score_labelled_scale({"1", "2", "3", word}));
  }
  CHECK(!score_labelled_scale({"Site-1", "Site-2", "Site-3"}));
}

TEST_CASE("items are joined at a comma only where apart they name nothing") {
  const NameList known = {"Age", "Age, in years", "a", "b", "a,b", "1,2,3-triol"};
  CHECK(rejoined({"a", "Age", " in years", "b"}, known) == NameList{"a", "Age, in years", "b"});
  CHECK(rejoined({"1", "2", "3-*"}, known) == NameList{"1,2,3-*"});
  CHECK(rejoined({"a", "b", "Age"}, known) == NameList{"a", "b", "Age"});
}

TEST_CASE("a square and symmetric table is not taken for rows, whatever text stands beside it") {
  Dataset data{.columns = {text_column("name", {"a", "b"}),
                           {.name = "a", .owned = {1, 0.3004}},
                           {.name = "b", .owned = {0.3, 1}}},
               .rows = 2};
  CHECK_THROWS_AS(refuse_likely_covariance(data, {}), InvalidInput);
  data.columns[1].owned[1] = 0.31;
  CHECK_NOTHROW(refuse_likely_covariance(data, {}));
}

}  // namespace
}  // namespace eagl::test
