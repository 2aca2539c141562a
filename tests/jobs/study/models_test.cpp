#include <doctest/doctest.h>

#include "../study_folder.hpp"
#include "jobs/study/sweep.hpp"

namespace eagl::jobs {
namespace {

Strings model_names(const Job& job) {
  Strings names;
  for (const Setting& setting : job.plan().settings) {
    names.push_back(setting.model);
  }
  return names;
}

TEST_CASE("a model's lists give a model for each combination, which --models picks") {
  const StudyFolder folder;
  const StudyRequest request{
      .study = folder.write("study.toml", kSmallStudy),
      .sets = {"model=[{type='hubs', hubs=[2, 4], df=[3, inf]}, {type='band', values=[1, 0.2]},"
               "{type='band', name='b', values=[[1, 0.4], [1, 0.4, 0.1]]}]"}};
  CHECK(model_names(*load_job(request, false)) ==
        Strings{"hubs[df=3][hubs=2]", "hubs[df=3][hubs=4]", "hubs[df=inf][hubs=2]",
                "hubs[df=inf][hubs=4]", "band", "b[values=1 0.4]", "b[values=1 0.4 0.1]"});

  StudyRequest some = request;
  some.models = {"hubs[df=inf]", "b"};
  const auto job = load_job(some, false);
  const auto frozen = load_job({.study = freeze_study(some, folder.path("queued"))}, false);
  CHECK(model_names(*job).size() == 4);
  CHECK(model_names(*frozen) == model_names(*job));
  CHECK(frozen->definitions() == job->definitions());
}

TEST_CASE("a random graph is the same all along a sweep") {
  const StudyFolder folder;
  const auto swept = folder.load(kSmallStudy, {"model.4.df=[3, 5]"});
  const Tables plain = folder.load(kSmallStudy)->setting_tables(0);
  CHECK(swept->setting_tables(0) == plain);
  CHECK(swept->setting_tables(1) == plain);
}

TEST_CASE("the lists in a model's table of options sweep too") {
  const auto points =
      sweep_table(parse_value("{options={k=[1, 2], kind=['a'], fixed=3}}", ""), {"options"}, {});
  REQUIRE(points.size() == 2);
  CHECK(points[1].suffix == "[k=2][kind=a]");
  CHECK(to_toml(*points[1].table.find("options")->find("k")) == "2");
  Value resolved = points[1].table;
  points[1].pin(resolved);
  CHECK(sweep_table(resolved, {"options"}, {}).at(0).suffix == points[1].suffix);
}

TEST_CASE("a file model runs at each of its sizes that p allows, and is frozen with them all") {
  const StudyFolder folder;
  folder.write("two.csv", "2,0.5\n0.5,1\n");
  folder.write("three.csv", "2,0.5,0\n0.5,1,0\n0,0,1\n");
  const std::string study =
      "n=20\nmodel=[{type='file', file=['three.csv', 'two.csv']}]\nmethod=[{type='glasso'}]";
  const auto job = folder.load(study);
  CHECK(job->plan().settings == std::vector<Setting>{{"file", 20, 2}, {"file", 20, 3}});
  const std::string frozen = freeze_study({.study = folder.path("study.toml")}, folder.path("q"));
  CHECK(folder.load(study, {"p=[3, 9]"})->plan().settings == std::vector<Setting>{{"file", 20, 3}});
  CHECK(folder.refusal(study, {"p=9"}).find("has 2 or 3 variables") != std::string::npos);

  folder.write("three.csv", "1,0\n0,1\n");
  CHECK(folder.refusal(study).find("only one for each p") != std::string::npos);
  CHECK(load_job({.study = frozen}, false)->definitions() == job->definitions());
}

TEST_CASE("a bad sweep or sample is refused with its rule") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"df=2", "above 2"},
      {"df='five'", "above 2"},
      {"df=nan", "above 2"},
      {"df=[3, 3.0]", "twice"},
      {"df=[]", "at least 1"},
      {"rcond=[0.1, 2]", "rcond is 2"},
      {"contamination=1", "below 1"},
      {"outliers='cells'", "add contamination"}};
  const StudyFolder folder;
  for (const auto& [set, rule] : cases) {
    const std::string refusal = folder.refusal(kSmallStudy, {"model.4." + set});
    CAPTURE(refusal);
    CHECK(refusal.find(rule) != std::string::npos);
  }
}

}  // namespace
}  // namespace eagl::jobs
