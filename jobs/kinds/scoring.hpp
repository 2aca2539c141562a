#pragma once

#include <span>
#include <string>
#include <vector>

#include "jobs/definitions.hpp"
#include "jobs/functions/returned.hpp"
#include "jobs/functions/roles.hpp"

namespace eagl::jobs {

// One selector's estimate, as a metric sees it.
struct Scored {
  std::string selector;
  const Estimate& estimate;
  const SparseSymmetric& truth;
  std::span<const Entry> true_lags;
};

// The metrics of a simulation beyond the usual ones: those that `metrics` names, and each
// [[metric]]. They need only an estimate and the truth, so stored results can gain them later.
class Scoring {
 public:
  Scoring(Section& study, const std::shared_ptr<Interpreters>& interpreters);

  const Strings& names() const { return names_; }
  bool has_functions() const { return !own_.empty(); }

  // Whether one of these metrics looks at p-values or intervals.
  bool needs_tests(std::span<const std::string> names) const;

  // Each outcome has its own, so each method answers for them.
  void define(const std::string& method, Definitions& definitions) const;
  void describe(Table& functions) const;

  // Sets these metrics in the selector's row of `results`. They are built-in ones or of names(). A
  // function with a FunctionFault leaves NaN and a note.
  void score(const Scored& scored, std::span<const std::string> names, const ReplicationId& id,
             Tables& tables) const;

  // The same, as means over several networks.
  void score(std::span<const Scored> networks, std::span<const std::string> names,
             const ReplicationId& id, Tables& tables) const;

 private:
  struct OwnMetric {
    std::string name;
    Function function;
    bool takes_result = false;
  };

  void read_built_in(Section& study);
  void read_functions(Section& study, const std::shared_ptr<Interpreters>& interpreters);
  const OwnMetric* own_metric(const std::string& name) const;
  NamedValues call(const OwnMetric& metric, const Scored& scored, const Occasion& occasion,
                   const Tables& tables) const;
  void score_by_function(const OwnMetric& metric, const Scored& scored, ReplicationId id,
                         Tables& tables) const;

  Strings names_;
  std::vector<OwnMetric> own_;
};

}  // namespace eagl::jobs
