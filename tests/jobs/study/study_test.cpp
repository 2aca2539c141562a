#include <doctest/doctest.h>

#include "../study_folder.hpp"
#include "jobs/study/document.hpp"
#include "jobs/study/source.hpp"

namespace eagl::jobs {
namespace {

using Names = std::vector<std::string>;

void check_mentions(const std::string& message, const Names& parts) {
  CAPTURE(message);
  for (const std::string& part : parts) {
    CAPTURE(part);
    CHECK(message.find(part) != std::string::npos);
  }
}

// The names that both studies define, with different values.
Names conflicts(const Job& a, const Job& b) {
  const auto others = b.definitions();
  Names names;
  for (const auto& [name, value] : a.definitions()) {
    if (others.contains(name) && others.at(name) != value) {
      names.push_back(name);
    }
  }
  return names;
}

const std::string kFileStudy = R"(n = 20
[[model]]
type = "file"
file = "omega.csv"
[[method]]
type = "glasso"
)";

TEST_CASE("a value that is not TOML is a string, and every value reads back as written") {
  CHECK(parse_value("auto", "").text == "auto");
  CHECK(parse_value("1\nseed = 2", "").text == "1\nseed = 2");
  CHECK(parse_value("[1, 2]", "").items.size() == 2);
  for (const char* text : {"0.1", "1e+300", "2.0", "-3", "true", R"(["a\"b\\", "\u000a", 1])"}) {
    CHECK(to_toml(parse_value(text, "")) == text);
  }
}

TEST_CASE("a mistake in a file is reported with its line, its value and the rule") {
  const StudyFolder folder;
  const auto appended = [&](const std::string& lines) {
    return folder.refusal(kSmallStudy + lines);
  };
  check_mentions(appended("alpha = 1.5"), {"study.toml:15", "alpha", "1.5", "(0, 1]"});
  check_mentions(appended("alhpa = 0.5"), {"study.toml:15", "did you mean \"alpha\""});
  check_mentions(appended("steps = 2"), {"study.toml:15", "eagl does not take steps", "scad"});
  check_mentions(appended("seed = 3"), {"study.toml:15", "move it above"});
  check_mentions(appended("weights = 'w.csv'"), {"w.csv", "no such file"});
  check_mentions(appended("gamma = 1\ngrid = [1, 2]"), {"study.toml:16", "only one of"});
  check_mentions(appended("gamma = nan"), {"study.toml:15", "finite"});
  check_mentions(appended("alpha = [0.3, 0.30]"), {"study.toml:15", "0.3 twice"});
  check_mentions(appended("alpha = "), {"study.toml:15", "not valid TOML"});
  check_mentions(appended("[[method]]\ntype = 'eagl'"), {"study.toml:16", "two methods"});
  check_mentions(appended("[[method]]\ntype = 'scda'"), {"study.toml:16", "mean \"scad\""});
  check_mentions(appended("[[model]]\ntype = 'bands'"), {"study.toml:16", "mean \"band\""});
  check_mentions(appended("[[model]]\ntype = 'band'\nvalues = [1, 0.9]"),
                 {"model band", "not positive definite"});
  check_mentions(appended("[[model]]\ntype = 'hubs'\nhubs = 9"), {"study.toml:17", "p = 8"});
  check_mentions(folder.refusal("n = 5\np = 5"), {"no [[method]]"});
  check_mentions(folder.refusal(std::string("\xff\xfen\0", 4)), {"UTF-16"});
}

TEST_CASE("a mistake in --set names the flag") {
  const StudyFolder folder;
  const std::vector<std::pair<std::string, Names>> cases = {
      {"replicatons=2", {"--set replicatons", "mean \"replications\""}},
      {"n=ten", {"--set n", "\"ten\"", "whole number"}},
      {"n=2.5", {"2.5", "whole number"}},
      {"n", {"KEY=VALUE"}},
      {"folds=31", {"--set folds", "31", "30 rows"}},
      {"select=[cv,bic]", {"quotes"}},
      {"select=ebicc", {"mean \"ebic\""}},
      {"select=[]", {"at least 1 value"}},
      {"kind=portfolo", {"mean \"portfolio\""}},
      {"estimates=all", {"\"selected\""}},
      {"method.egal.alpha=0.3", {"mean \"eagl\""}},
      {"method.alpha=0.3", {"method.NAME.KEY"}},
      {"methods.eagl.alpha=0.3", {"mean \"method\""}},
      {"method=eagl", {"--methods"}},
      {"method.glasso.alpha=0.3", {"glasso does not take alpha"}},
      {"model.4.rcond=2", {"--set model.4.rcond", "2"}},
      {"reference=absent.csv", {"absent.csv", "published_simulation"}},
      {"p=2000001", {"2000000"}},
      {"n=100000001", {"100000000"}},
      {"replications=1000001", {"1000000"}},
      {"grid_points=1001", {"1000"}},
      {"seed=0.5", {"whole number"}}};
  for (const auto& [set, parts] : cases) {
    check_mentions(folder.refusal(kSmallStudy, {set}), parts);
  }
  check_mentions(folder.refusal(kSmallStudy, {"n=1e8", "p=40000"}), {"TB of memory"});
}

TEST_CASE("a byte-order mark and CRLF change nothing") {
  const StudyFolder folder;
  std::string windows = "\xef\xbb\xbf";
  for (const char letter : kSmallStudy) {
    windows += letter == '\n' ? std::string("\r\n") : std::string(1, letter);
  }
  CHECK(folder.load(windows)->attributes() == folder.load(kSmallStudy)->attributes());
}

TEST_CASE("lists sweep settings and methods, and a method's name selects its whole sweep") {
  const StudyFolder folder;
  StudyRequest request{.study = folder.write("study.toml", kSmallStudy),
                       .sets = {"n=[20, 40]", "p=[5, 6, 7]", "method.eagl.alpha=[0.3, 1, 'auto']",
                                "method.glasso.gamma=[0.5]"}};
  const auto job = load_job(request, false);
  CHECK(job->plan().settings.size() == 6);
  CHECK(job->plan().methods ==
        Names{"glasso[gamma=0.5]", "eagl[alpha=0.3]", "eagl[alpha=1]", "eagl[alpha=auto]"});

  request.methods = {"eagl"};
  CHECK(load_job(request, false)->plan().methods.size() == 3);
  request.methods = {"eagl[alpha=1]"};
  CHECK(load_job(request, false)->plan().methods == request.methods);
  request.methods = {"eag"};
  CHECK_THROWS_AS(load_job(request, false), std::invalid_argument);
}

TEST_CASE("glasso and eagl share their solves") {
  CHECK(StudyFolder().load(kSmallStudy)->plan().families == std::vector<Names>{{"glasso", "eagl"}});
}

TEST_CASE("whatever changes results changes a definition, and selecting work changes none") {
  const StudyFolder folder;
  const auto base = folder.load(kSmallStudy);
  for (const char* set :
       {"seed=8", "scale=standardize", "folds=4", "select=bic", "grid_ratio=1.2", "grid_points=9",
        "patience=9", "estimates=1", "estimates=path", "model.4.rcond=0.01", "model.4.type=band",
        "method.eagl.alpha=0.3", "method.eagl.alpha=auto", "method.eagl.gamma=0.3",
        "method.eagl.gamma_factor=1", "method.eagl.grid=[0.2, 0.1]", "method.eagl.tol=1e-6",
        "method.eagl.penalize_diagonal=false"}) {
    CAPTURE(set);
    CHECK_FALSE(conflicts(*base, *folder.load(kSmallStudy, {set})).empty());
  }
  for (const char* set : {"replications=9", "n=[30, 60]", "method.eagl.alpha=0.5", "ebic_xi=1",
                          "reference=published_simulation", "method=[{type='scad'}]"}) {
    CAPTURE(set);
    CHECK(conflicts(*base, *folder.load(kSmallStudy, {set})).empty());
  }
}

TEST_CASE("at a fixed gamma, the grid is part of a definition only if alpha is chosen on it") {
  const StudyFolder folder;
  const auto changed = [&](const std::string& alpha) {
    const std::string method = "method=[{type='eagl', gamma=0.5, alpha=" + alpha + "}]";
    return conflicts(*folder.load(kSmallStudy, {method}),
                     *folder.load(kSmallStudy, {method, "grid_ratio=2"}));
  };
  CHECK(changed("0.5").empty());
  CHECK(changed("'auto'") == Names{"method.eagl.grid_ratio"});
}

TEST_CASE("a true matrix is found beside the study, and defined by its values") {
  const StudyFolder folder;
  folder.write("omega.csv", "2,0.5\n0.5,1\n");
  const auto job = folder.load(kFileStudy);
  CHECK(job->plan().settings.at(0).p == 2);
  CHECK(job->setting_tables(0).at("truth/entries").back().second ==
        Column(std::vector{2.0, 0.5, 1.0}));
  check_mentions(folder.refusal(kFileStudy, {"p=3"}), {"has 2 variables"});

  folder.write("omega.csv", "2.0\t0.50\r\n0.5\t1\r\n");
  CHECK(conflicts(*job, *folder.load(kFileStudy)).empty());
  folder.write("omega.csv", "2,0.4\n0.4,1\n");
  CHECK(conflicts(*job, *folder.load(kFileStudy)) == Names{"model.file.file"});
  folder.write("omega.csv", "1,2\n2,1\n");
  check_mentions(folder.refusal(kFileStudy), {"study.toml:4", "positive definite"});
}

TEST_CASE("a frozen study is the same study, whatever happens to the original") {
  const StudyFolder folder;
  folder.write("omega.csv", "2,0.5\n0.5,1\n");
  folder.write("known.csv", "model,selector,method,metric,mean\nfile,cv,glasso,kll,0.25\n");
  const StudyRequest request{
      .study = folder.write("study.toml", "reference = 'known.csv'\n" + kFileStudy),
      .sets = {"method.glasso.gamma=[0.1, 0.2]", "model.file.name=a \"b\" $(c)"},
      .methods = {"glasso[gamma=0.2]"}};
  const auto original = load_job(request, false);
  const std::string frozen = freeze_study(request, folder.path("queued"));
  CHECK_THROWS_AS(freeze_study(request, folder.path("")), std::invalid_argument);

  folder.write("omega.csv", "");
  folder.write("known.csv", "");
  const auto copy = load_job({.study = frozen}, false);
  CHECK(copy->definitions() == original->definitions());
  CHECK(copy->plan().methods == request.methods);
  CHECK(copy->study_tables().at("reference").at(4).second == Column(std::vector{0.25}));
}

TEST_CASE("published figures need their columns, and one row for each cell") {
  const StudyFolder folder;
  const std::string study = "reference = 'known.csv'\n" + kSmallStudy;
  folder.write("known.csv", "model,method,metric,mean\n4,eagl,kll,1\n");
  check_mentions(folder.refusal(study), {"study.toml:1", "no column \"selector\""});
  folder.write("known.csv",
               "model,selector,method,metric,mean\n4,cv,eagl,kll,1\n4,cv,eagl,kll,2\n");
  check_mentions(folder.refusal(study), {"lines 2 and 3"});
}

TEST_CASE("each bundled simulation is valid, and its resolved text is the same study") {
  const StudyFolder folder;
  for (const std::string& name : bundled_names(".toml")) {
    if (read_document(name).find("data") == nullptr) {
      const auto job = load_job({.study = name}, false);
      const auto again = folder.load(job->attributes().at("study"));
      CHECK(again->definitions() == job->definitions());
      CHECK(again->attributes() == job->attributes());
    }
  }

  const auto paper = load_job({.study = "paper"}, false);
  CHECK(paper->plan().settings.size() == 7);
  CHECK(paper->plan().methods ==
        Names{"glasso", "gen", "t-gen", "gridge", "t-gridge", "scad", "eagl"});
  CHECK(std::get<std::vector<double>>(paper->study_tables().at("reference").at(4).second).size() ==
        14 * 7 * 8);
}

}  // namespace
}  // namespace eagl::jobs
