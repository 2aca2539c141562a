#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "core/estimators/method.hpp"
#include "io/reader.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

enum class Input {
  unstated,  // rows of data, unless they look like a covariance matrix
  data,
  covariance,
};

// What `eagl fit` was asked for. Messages about it name that command's flags.
struct FitRequest {
  std::string file;
  io::ReadOptions reading;
  Input input = Input::unstated;
  std::int64_t n = 0;        // the sample size behind a covariance matrix
  bool nearest_psd = false;  // repair a covariance matrix that no data can have
  bool pairwise = false;     // keep rows with missing values
  bool nonparanormal = false;
  std::string scale = "standardize";

  Method method;
  std::string weights;  // a file, or empty
  Selector selector = Selector::cv;
  std::int64_t folds = 5;
  std::optional<double> ebic_xi;
  std::int64_t seed = 1;
};

// A study of kind "fit": one data set, one method and one replication. Throws
// std::invalid_argument with a message for the user. Logs only on `log_notes`.
std::unique_ptr<Job> load_fit(const FitRequest& request, bool log_notes);

}  // namespace eagl::jobs
