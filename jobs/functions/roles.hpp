#pragma once

#include <span>

#include "core/estimators/supplied.hpp"
#include "core/selection/estimate.hpp"
#include "jobs/definitions.hpp"
#include "jobs/functions/function.hpp"
#include "records/setting.hpp"

// A user's function as a method, a model, a sampler or a metric.
namespace eagl::jobs {

// One sample of a study. Every random state of its calls follows from this, and from nothing else.
struct Replicate {
  std::uint64_t seed = 0;
  std::string stream_name;  // the model's
  Setting setting;
  std::int64_t replication = 1;
  const std::atomic<bool>* stop = nullptr;

  // `part` tells the calls on one sample apart.
  Occasion occasion(const std::string& purpose, const std::string& method, std::int64_t part,
                    std::int64_t subpart, std::string detail) const;
};

// estimate(x, gamma, ...) on the folds of this sample.
std::shared_ptr<const SuppliedEstimator> as_estimator(const Function& function,
                                                      const std::string& method,
                                                      const Replicate& replicate);

// Warns on each selection if some estimates were not positive definite.
void note_indefinite(MethodResult& result);

// A [[model]] of type "python" or "r".
class FunctionModel {
 public:
  FunctionModel(Section& section, const std::shared_ptr<Interpreters>& interpreters);

  // Checks the functions, and adds what decides their results.
  void define(Definitions& definitions, const std::string& prefix) const;
  void describe(Table& table, const std::string& name) const;

  bool executes() const { return truth_.executes(); }
  bool samples() const { return sampler_.has_value(); }

  // Throws std::invalid_argument, since a model that fails is bad input.
  SparseSymmetric truth(const std::string& name, int p, const RandomStream& stream) const;

  Matrix sample(const SparseSymmetric& truth, const Replicate& replicate) const;

 private:
  Function truth_;
  std::optional<Function> sampler_;
};

struct FunctionMetric {
  std::string name;
  Function function;
};

// The study's [[metric]] tables, checked.
std::vector<FunctionMetric> read_metrics(Section& study,
                                         const std::shared_ptr<Interpreters>& interpreters);

void define_metrics(std::span<const FunctionMetric> metrics, const std::string& method,
                    Definitions& definitions);

// Appends a column of `results` for each.
void score_with(std::span<const FunctionMetric> metrics, const Selection& selection,
                const SparseSymmetric& truth, const Replicate& replicate, Table& results);

}  // namespace eagl::jobs
