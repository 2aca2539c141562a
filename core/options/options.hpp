#pragma once

// The options of a fit: three structs, whose fields come from the .def files beside this one.

#include <atomic>
#include <functional>
#include <span>

#include "core/options/option.hpp"

namespace eagl {

// How γ is chosen. Only a simulation offers `aic`, `validation` and `oracle`. `fixed` belongs to a
// method with a given γ, and `none` to one without any.
enum class Selector { cv, bic, ebic, stars, aic, validation, oracle, fixed, none };

enum class Scale {
  none,         // fit S
  standardize,  // fit the correlation matrix, and return the estimate in the data's units
  correlation,  // fit the correlation matrix, and return its estimate
};

enum class SolverChoice { automatic, dense, sparse };

// A fit settles `automatic` before it estimates. Anywhere else it means `exact`.
enum class ScanChoice { automatic, fast, exact };

enum class Missing { drop, pairwise, em };
enum class Transform { none, nonparanormal, log, clr, difference, log_return };
enum class Correlation { pearson, spearman, kendall, polychoric };
enum class TestChoice { automatic, exact, neighbours, jackknife };
enum class Joint { fused, group, chain, fused_all, none };
enum class ByWeights { sqrt, size, equal };

struct Estimator;

#define EAGL_OPTION EAGL_OPTION_FIELD

// An estimator and its options. docs/methods.md has the objectives.
struct Method {
  std::string type = "eagl";
  bool auto_alpha = false;  // alpha = "auto"
#include "core/options/method.def"
  std::shared_ptr<const Estimator> supplied;  // one that is not listed; `type` is then only a label
};

struct BatchHost;
struct Estimate;

struct SelectionOptions {
#include "core/options/selection.def"
  bool keep_path = false;  // also return the whole sample's estimate at every γ that was solved
  const std::atomic<bool>* stop = nullptr;       // once true, estimate() soon throws Interrupted
  std::atomic<std::int64_t>* scanned = nullptr;  // counts the points of the grid, for a watcher
  const BatchHost* host = nullptr;

  // The criterion of `validation` and `oracle`, which need more than the sample. It is given an
  // estimate of one whole stratum as that would be returned. Less is better, and NaN is worst.
  std::function<double(Selector, const Estimate&, int stratum)> judge;
};

struct DataOptions {
#include "core/options/data.def"

  // These follow from the method, by suit_data_to().
  bool draws_gaps = false;  // it fills in any gaps that `missing` keeps, whatever that says
  int lags = 0;
};

#undef EAGL_OPTION

struct FitOptions {
  Method method;
  SelectionOptions selection;
  DataOptions data;
};

std::span<const BoundOption<Method>> method_options();
std::span<const BoundOption<SelectionOptions>> selection_options();
std::span<const BoundOption<DataOptions>> data_options();

// The kinds of study that read a table.
Words kinds_on_data();

// Such as "log-return" for the option `transform`.
std::string text_of_option(const DataOptions& options, std::string_view name);

}  // namespace eagl
