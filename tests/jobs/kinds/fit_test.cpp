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

TEST_CASE("the stored text of a fit is a study that makes the same fit") {
  const StudyFolder folder;
  const auto job = folder.load("kind = 'fit'\ndata = '" EAGL_TESTS_DIR
                               "/inputs/correlations.csv'\ninput = 'covariance'\nn = 40\n"
                               "[[method]]\ntype = 'glasso'\ngamma = 0.1");
  CHECK(folder.load(job->attributes().at("study"))->definitions() == job->definitions());
}

}  // namespace
}  // namespace eagl::jobs
