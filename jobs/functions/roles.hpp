#pragma once

#include "core/estimators/registry.hpp"
#include "core/selection/estimate.hpp"
#include "jobs/definitions.hpp"
#include "jobs/functions/function.hpp"
#include "records/setting.hpp"

// A user's function as a method, a model or a sampler.
namespace eagl::jobs {

// Which replication a call is for. Its random state follows from this, and from nothing else.
struct ReplicationId {
  std::uint64_t seed = 0;
  std::string stream_name;  // the model's
  Setting setting;
  std::int64_t replication = 1;
  const std::atomic<bool>* stop = nullptr;
  std::string* warning = nullptr;  // as Occasion has it

  // `part` tells the calls on one sample apart.
  Occasion occasion(const std::string& purpose, const std::string& method, std::int64_t part,
                    std::int64_t subpart, std::string detail) const;
};

// How a method's function is called and understood.
struct FunctionUse {
  bool takes_gamma = false;
  bool has_grid = false;  // so it may return nothing for one of its points
  bool raw = false;       // it is given the rows as they were drawn
  double level = 0.05;    // the largest p-value of an edge
};

// estimate(x, gamma, ...) on the folds of this sample. Its estimates are those of read_returned().
std::shared_ptr<const Estimator> as_estimator(const Function& function, const FunctionUse& use,
                                              const std::string& method, const ReplicationId& id);

// The function of a [[model]] of type "python" or "r".
void check_truth_function(const Function& function);
SparseSymmetric call_truth_function(const Function& function, int p, const Occasion& occasion);

// The key `sample` of a [[model]]: a table that names a function, or in a model that is a function
// itself, the name of another in the same file.
std::optional<Function> read_sampler(Section& model,
                                     const std::shared_ptr<Interpreters>& interpreters);
void check_sampler(const Function& sampler);
Matrix call_sampler(const Function& sampler, const SparseSymmetric& truth, std::int64_t n,
                    bool may_have_gaps, const Occasion& occasion);

}  // namespace eagl::jobs
