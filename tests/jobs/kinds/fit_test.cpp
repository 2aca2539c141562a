#include "eagl/fit.hpp"

#include <doctest/doctest.h>

#include "../study_folder.hpp"
#include "io/reader.hpp"

namespace eagl::jobs {
namespace {

TEST_CASE("a study of kind fit and the library give the same bits") {
  const std::string file = EAGL_TESTS_DIR "/inputs/missing.csv";
  const std::atomic<bool> never = false;
  const auto job =
      StudyFolder().load("kind = 'fit'\ndata = '" + file +
                         "'\nseed = 9\nadjust = 'pain'\n[[method]]\ntype = 'eagl-plus'");
  const Tables stored = job->run({.methods = {"eagl-plus"}}, never).at(0).tables;

  const io::Data data = io::read_data(file);
  Rows rows(data.values, data.rows, data.columns(), Order::column_major);
  rows.names = data.names;
  const Result result = fit(rows, {{"method", "eagl-plus"}, {"seed", 9}, {"adjust", "pain"}});

  Doubles values;
  for (const Entry& entry : result.precision.entries) {
    values.push_back(entry.value);
  }
  CHECK(values_of<Doubles>(stored.at("estimates/entries"), "value") == values);
  CHECK(values_of<Doubles>(stored.at("results"), "gamma").at(0) == result.gamma);
  CHECK(values_of<Doubles>(stored.at("tests/entries"), "q").at(0) ==
        result.tests.value_or(NetworkTests()).pairs.at(0).q);
}

TEST_CASE("StARS takes what the batches of its subsamples found, and gives the same bits without") {
  const std::atomic<bool> never = false;
  const auto job = StudyFolder().load("kind = 'fit'\ndata = '" EAGL_TESTS_DIR
                                      "/inputs/wide.csv'\n"
                                      "select = 'stars'\n[[method]]\ntype = 'eagl'");
  Batch batch{.methods = {"eagl"}};
  const Tables alone = job->run(batch, never).at(0).tables;

  for (std::int64_t pair = 1; pair <= 10; pair += 2) {
    const Batch subsamples{job->plan().first_stage.value_or(0), pair, {"eagl"}};
    batch.inputs.push_back(job->run(subsamples, never).at(0).tables);
  }
  const Tables staged = job->run(batch, never).at(0).tables;
  CHECK(staged.at("estimates/entries") == alone.at("estimates/entries"));
  CHECK(staged.at("curves") == alone.at("curves"));
  CHECK(values_of<Doubles>(staged.at("tasks"), "kkt") ==
        values_of<Doubles>(alone.at("tasks"), "kkt"));

  // The second task is the first solve of subsample 1, with the time that its own batch took.
  CHECK(values_of<Doubles>(staged.at("tasks"), "seconds").at(1) ==
        values_of<Doubles>(batch.inputs[0].at("stars/index"), "seconds").at(0));
}

TEST_CASE("the stored text of a fit is a study that makes the same fit") {
  const StudyFolder folder;
  const auto job = folder.load("kind = 'fit'\ndata = '" EAGL_TESTS_DIR
                               "/inputs/correlations.csv'\ninput = 'covariance'\nn = 40\n"
                               "[[method]]\ntype = 'glasso'\ngamma = 0.1");
  CHECK(folder.load(job->attributes().at("study"))->definitions() == job->definitions());
}

}  // namespace
}  // namespace eagl::jobs
