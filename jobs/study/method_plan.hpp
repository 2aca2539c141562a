#pragma once

#include <span>
#include <string>

#include "core/options/options.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/section.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

// How one method's rows are prepared and its γ is selected. Only in a simulation can that differ
// from what the study says.
struct MethodPlan {
  DataOptions data;
  SelectionOptions selection;
  std::int64_t validation_n = 0;  // 0 for the setting's n
  std::string oracle_metric = "kll";

  // Those of the data's options that the method has of its own, as definitions.
  Definitions preparation;

  std::int64_t validation_rows(std::int64_t n) const { return validation_n > 0 ? validation_n : n; }
};

// The column that tells a simulated row's subject, for `subject` and `fold_by`.
inline constexpr const char* kSubjectColumn = "subject";

// What a [[method]] of a simulation may set. A function gets no correlations, and one that is given
// raw rows has nothing prepared.
Strings plan_keys(const Method& method, bool is_function, bool raw);

// Those of them that the study may set for all its methods, beside its declared options.
Strings inherited_keys();

// Refuses a name that is no built-in metric's, with a message that begins with `lead`.
void require_metric(const Value& name, const std::string& lead);

// Starts from the study's options.
MethodPlan read_plan(Section& method, const FitOptions& study, bool raw);

// Equal for methods that have the same rows, folds, grids and selectors.
std::string key_of(const MethodPlan& plan);

// Adds all that decides the method's results, but for a function's code.
void define_plan(Definitions& definitions, const std::string& name, const Method& method,
                 const MethodPlan& plan);

}  // namespace eagl::jobs
