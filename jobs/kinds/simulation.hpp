#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

// One replication of a simulation, exactly as its methods see it.
struct SimulatedSample {
  std::vector<double> values;      // n × p, a column after a column
  std::vector<std::string> names;  // empty unless the model's file has them
  SparseSymmetric truth;           // of the first network
  std::vector<double> groups;      // each row's network, from 1, if there are several
};

// With `validation`, the rows are those of that selector. Throws std::invalid_argument unless the
// request leaves one model at one n and p.
SimulatedSample simulated_sample(const StudyRequest& request, std::int64_t replication,
                                 bool validation = false);

}  // namespace eagl::jobs
