#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "../study_folder.hpp"
#include "core/estimators/registry.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/option_keys.hpp"

namespace eagl::jobs {
namespace {

std::vector<std::string> takers_of(const Option& option) {
  std::vector<std::string> names;
  for (const Estimator& estimator : estimators()) {
    if (takes_option({.type = std::string(estimator.name)}, option.name)) {
      names.emplace_back(estimator.name);
    }
  }
  return names;
}

std::string row_of(const Option& option) {
  constexpr const char* kTypes[] = {"true or false", "a whole number", "a number", "text",
                                    "numbers",       "a list",         "a file"};
  const std::string rule = rule_of(option);
  const bool words = option.type == OptionType::text || option.type == OptionType::texts;

  std::string takers =
      option.kinds.empty() ? "all" : fmt::format("{}", fmt::join(option.kinds, ", "));
  if (!option.methods.empty()) {
    takers = fmt::format("{}{}", fmt::join(takers_of(option), ", "),
                         option.harmless ? "; others accept it" : "");
  }
  return fmt::format("| `{}` | {}. | {} | {} | {} |\n", option.name, option.help,
                     words && !rule.empty()
                         ? rule
                         : kTypes[static_cast<int>(option.type)] + (rule.empty() ? "" : " " + rule),
                     default_of(option), takers);
}

template <class Options>
std::string table_of(const Options& options) {
  std::string table =
      "| option | meaning | takes | default | applies to |\n|---|---|---|---|---|\n";
  for (const Option& option : options) {
    table += row_of(option);
  }
  return table;
}

// Puts `tables`, in order, in place of the page's tables of options. Any other table is kept.
std::string with_tables(const std::string& page, const std::vector<std::string>& tables) {
  std::istringstream lines(page);
  std::string written;
  std::size_t next = 0;
  bool replacing = false;
  for (std::string line; std::getline(lines, line);) {
    const bool starts = line.starts_with("| option |");
    replacing = starts || (replacing && line.starts_with('|'));
    written += starts ? tables.at(next++) : replacing ? "" : line + '\n';
  }
  REQUIRE(next == tables.size());
  return written;
}

TEST_CASE("writing the tables of options leaves every other table alone") {
  const std::string other = "| where | how |\n|---|---|\n| C++ | so |\n";
  CHECK(with_tables(other + "\n| option | old |\n|---|---|\n| a | b |\n\n" + other, {"new\n"}) ==
        other + "\nnew\n\n" + other);
}

// With EAGL_WRITE_DOCS set, this test rewrites the tables.
TEST_CASE("the tables of docs/options.md are those of the declarations") {
  const std::string file = EAGL_TESTS_DIR "/../docs/options.md";
  std::vector<Option> of_methods = {*find_option("method")};
  of_methods.insert(of_methods.end(), method_options().begin(), method_options().end());
  const std::vector<std::string> tables = {table_of(of_methods), table_of(selection_options()),
                                           table_of(data_options()), table_of(reading_options())};

  std::ostringstream page;
  page << std::ifstream(file).rdbuf();
  const std::string found = page.str();
  const std::string expected = with_tables(found, tables);
  if (std::getenv("EAGL_WRITE_DOCS") != nullptr) {
    std::ofstream(file) << expected;
  } else {
    CHECK(found == expected);
  }
}

TEST_CASE("no two options share a name, and each names only methods or traits that exist") {
  std::set<std::string_view> names;
  for (const Option* option : all_options()) {
    CAPTURE(option->name);
    CHECK(names.insert(option->name).second);
    for (const std::string_view word : option->methods) {
      CHECK(std::ranges::any_of(estimators(), [&](const Estimator& estimator) {
        return estimator.name == word || has_trait(estimator, word);
      }));
    }
  }
}

// The words are those that released versions wrote into stores.
TEST_CASE("an option without a value is stored by its released word, whatever its help says") {
  const std::map<std::string, std::string> released = {{"method.m.gamma", "selected"},
                                                       {"method.m.grid", "automatic"},
                                                       {"method.m.a", "default"},
                                                       {"method.m.target", "default"},
                                                       {"method.m.fdr", "0.05"},
                                                       {"method.m.weights", "none"},
                                                       {"adjust", "none"},
                                                       {"fold_by", "random"}};
  const Definitions defaults = default_definitions(std::vector<std::string>{"m"});
  for (const auto& [name, word] : released) {
    CHECK(defaults.at(name) == word);
  }
}

TEST_CASE("the help of an option suits every front end") {
  for (const Option* option : all_options()) {
    CAPTURE(option->name);
    CHECK(option->help.find("--") == std::string::npos);
    CHECK_FALSE(option->help.ends_with('.'));
    CHECK(option->if_false.empty() == (option->fallback != FieldValue(true)));
  }
}

// Another value than its default, as TOML.
std::string other_value(const Option& option) {
  const std::map<std::string_view, std::string> special = {
      {"a", "5"},
      {"stability", "10"},
      {"ignore", "'b'"},
      {"columns", "['a', 'b']"},
      {"adjust", "'b'"},
      {"factor", "'c'"},
      {"ordinal", "'b'"},
      {"levels", "['no', 'yes']"},
      {"fold_by", "'blocks'"},
      {"subject", "'d'"},
      {"by", "'g'"},
      {"time", "'t'"},
      {"day", "'g'"},
      {"lags", "1"},
      {"joint", "'group'"},
      {"by_weights", "'equal'"},
      {"test", "'jackknife'"},
      {"scan", "'fast'"},  // on so few variables, auto is exact
      {"na", "7"},
      {"weights", "'weights.csv'"},
      {"transform", "'log'"},
      {"correlation", "'kendall'"},
      {"nearest_psd", "true\ninput = 'covariance'\nn = 9"}};
  if (special.contains(option.name)) {
    return special.at(option.name);
  }
  switch (option.type) {
    case OptionType::boolean:
      return option.fallback == FieldValue(true) ? "false" : "true";
    case OptionType::integer:
      return std::to_string(std::get<std::int64_t>(option.fallback) + 1);
    case OptionType::number:
    case OptionType::numbers:
      return option.range.least >= 1 ? "1.5" : "0.03";
    default:
      return fmt::format(
          "'{}'",
          option.choices.at(option.fallback == FieldValue(std::string(option.choices.back()))
                                ? 0
                                : option.choices.size() - 1));
  }
}

TEST_CASE("every option of a fit changes a definition, and a path's key if it says so") {
  const StudyFolder folder;
  folder.write("x.csv",
               "a,b,c,d\n1,4,2,no\n2,3,7,no\n5,1,3,yes\n4,9,1,no\n3,2,NA,yes\n8,5,6,yes\n"
               "6,8,4,no\n9,6,9,yes\n2,2,7,no\n");
  folder.write("s.csv", "1,0.9,-0.9\n0.9,1,0.9\n-0.9,0.9,1\n");
  folder.write("weights.csv", "a,b,c\n1,2,1\n2,1,1\n1,1,1\n");
  std::string long_table = "a,b,g,t\n";
  for (int row = 0; row < 24; ++row) {
    long_table +=
        fmt::format("{},{},{},{}\n", row * row % 11, row * 7 % 13, row / 12, row + row / 20);
  }
  folder.write("long.csv", long_table);
  const std::set<std::string_view> of_groups = {"joint", "gamma_joint", "by_weights"};
  const std::set<std::string_view> of_lags = {"time", "day", "gamma_lag", "second_grid"};

  for (const Option* option : fit_options()) {
    CAPTURE(option->name);
    const bool of_method = std::ranges::count(method_options(), option->name, &Option::name) > 0;
    const std::string line = fmt::format("{} = {}\n", option->name, other_value(*option));
    const std::string type = of_method ? takers_of(*option).front() : "eagl";
    const bool grouped = of_groups.contains(option->name);
    const bool lagged = of_lags.contains(option->name);
    const std::string file =
        grouped || lagged || option->name == "by" || option->name == "lags" ? "long.csv" : "x.csv";
    const std::string select = grouped ? "by = 'g'\n"
                               : option->use == Use::with_ebic || option->name == "subject"
                                   ? "select = 'ebic'\n"
                                   : "";
    const auto study = [&](const std::string& data, const std::string& top,
                           const std::string& own) {
      return fmt::format("kind = 'fit'\ndata = '{}'\n{}[[method]]\nname = 'm'\n{}", data,
                         select + top, own);
    };
    const std::string method = "type = '" + type + "'\n" + (lagged ? "lags = 1\n" : "");

    if (option->name == "nearest_psd") {
      // It turns a refusal into a fit, and changes no fit that there is without it.
      CHECK(folder.refusal(study("s.csv", line, method)) == "accepted");
      CHECK(folder.refusal(study("s.csv", "input = 'covariance'\nn = 9\n", method)) != "accepted");
      continue;
    }
    const auto changed = folder.load(option->name == "method" ? study(file, "", "type = 'gen'\n")
                                     : of_method              ? study(file, "", method + line)
                                                              : study(file, line, method));
    CHECK(changed->definitions() != folder.load(study(file, "", method))->definitions());

    // EAGL follows GLasso's path whatever its α, so GEN stands for the methods that have one.
    if (option->effect == Effect::path) {
      const std::string own = option->name == "alpha"              ? "type = 'gen'\n"
                              : grouped && option->name != "joint" ? method + "joint = 'fused'\n"
                                                                   : method;
      const auto job =
          folder.load(fmt::format("n = 9\np = 3\n[[model]]\ntype = "
                                  "'band'\n[[method]]\n{0}[[method]]\nname = 'other'\n{0}{1}",
                                  own, line));
      CHECK(job->plan().families.size() == 2);
    }
  }
}

TEST_CASE("a definition that is absent has the value of a study that does not set the option") {
  const auto job = StudyFolder().load(kSmallStudy, {"scale=standardize", "select=['cv', 'ebic']"});
  const auto definitions = job->definitions();
  int compared = 0;
  for (const auto& [name, value] : job->defaults()) {
    if (definitions.contains(name) && name != "seed" && !name.ends_with(".select")) {
      CHECK(definitions.at(name) == value);
      ++compared;
    }
  }
  CHECK(compared > 20);
}

TEST_CASE("a study takes what only a fit took, and a fit what only a study took") {
  const StudyFolder folder;
  for (const char* method :
       {"method=[{type='naive', tol=0.01}]", "method=[{type='scad', steps=20000}]", "seed=-1"}) {
    CHECK(folder.refusal(kSmallStudy, {method}) == "accepted");
  }
  const std::string data = "kind = 'fit'\ndata = '" EAGL_TESTS_DIR "/inputs/clean.csv'\n";
  CHECK(folder.refusal(data + "patience = 2\n[[method]]\ntype = 'eagl'\ngamma_factor = 1") ==
        "accepted");
}

}  // namespace
}  // namespace eagl::jobs
