#pragma once

// The fit that `eagl fit` makes, with all its options. Bad input throws InvalidInput; a fit that
// does not converge says so in its Result. It may be called from several threads at once, works in
// the caller's TBB arena, or on one thread in a forked child, and does not depend on the threads.

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "eagl/notes.hpp"
#include "eagl/resampling.hpp"
#include "eagl/sparse.hpp"
#include "eagl/table.hpp"
#include "eagl/tests.hpp"

namespace eagl {

enum class Order {
  row_major,     // one observation after another, as in C and by default in NumPy
  column_major,  // one variable after another, as in R, Fortran and by default in Eigen
};

// n observations of p columns, with NaN for a missing value. The values are not copied.
struct Rows {
  Rows(std::span<const double> numbers, std::int64_t rows, std::int64_t columns, Order storage)
      : values(numbers), n(rows), p(columns), order(storage) {}

  std::span<const double> values;
  std::int64_t n;
  std::int64_t p;
  Order order;
  std::vector<std::string> names;  // V1, V2, ... if empty

  // Columns of text for options such as `adjust` and `by`, by name, with "" for a missing value.
  std::map<std::string, std::vector<std::string>> labels;
};

// The p × p covariance or correlation matrix of n rows. It is symmetric, so either order will do.
struct Covariance {
  std::span<const double> values;
  std::int64_t p = 0;
  std::int64_t n = 0;
  std::vector<std::string> names = {};
};

// Options by their names in docs/options.md, such as {{"method", "glasso"}, {"folds", 10}}.
// `weights` is a list of p × p numbers.
using Argument = std::variant<bool, std::int64_t, double, std::string, std::vector<double>,
                              std::vector<std::string>>;
using Arguments = std::map<std::string, Argument>;

// An option, as docs/options.md lists it.
struct OptionInfo {
  std::string name;
  std::string type;                  // boolean, integer, number, text, numbers, texts or matrix
  std::optional<Argument> fallback;  // its default, unless that is to have no value
  std::string help;
  std::string rule;  // such as "in (0, 1]"; empty if any value of the type will do
};

std::vector<OptionInfo> fit_arguments();

struct Progress {
  std::string stage;  // "preparing", "gammas", "sweeps", "bootstrap" or "stability"
  std::int64_t done = 0;
  std::int64_t total = 0;  // 0 if it is not known
};

// How a call runs. Nothing here changes an estimate.
struct Control {
  // Once it is true, which any thread or signal handler may make it, the call throws Interrupted.
  const std::atomic<bool>* stop = nullptr;

  // Called on the caller's thread ten times a second, while another thread works. The call throws
  // Interrupted if it returns false, and passes on what it throws.
  std::function<bool(const Progress&)> watch = {};

  int threads = 0;         // at most; 0 for all
  bool record = false;     // fill Result::record
  Spelling spelling = {};  // of the options in that record
};

struct Result {
  SparseSymmetric precision;       // without entries if there is no estimate
  std::vector<std::string> names;  // of its variables: constant columns are left out
  std::vector<int> columns;        // the place of each in the input, from 0
  std::int64_t n = 0;              // the rows that were used
  double gamma = 0;                // NaN for a method without one
  double alpha = 0;                // likewise
  bool converged = false;
  double kkt = 0;  // the certificate, on the scale that was fitted
  std::optional<NetworkTests> tests;
  std::vector<Note> notes;

  // Empty unless the options of these names ask for them. A note counts any resamples that fail.
  std::vector<BootstrappedPair> bootstrap;
  std::vector<Stability> stability;

  // The tables that results.h5 would hold, and its attributes as the table `attributes`.
  Tables record;
};

Result fit(const Rows& rows, const Arguments& arguments = {}, const Control& control = {});
Result fit(const Covariance& covariance, const Arguments& arguments = {},
           const Control& control = {});

struct Network {
  std::string name;  // the group's value of `by`
  Result result;
};

struct Networks {
  // What fit() returns with `by`. It has no matrix, and its record holds the differences between
  // the networks and their resamples.
  Result whole;
  std::vector<Network> each;
};

// A network for each group of the option `by`.
Networks fit_networks(const Rows& rows, const Arguments& arguments, const Control& control = {});

struct PathPoint {
  double gamma = 0;
  SparseSymmetric precision;  // without entries if there is no estimate
  bool converged = false;
  double kkt = 0;
  int iterations = 0;
};

// The fields are as in Result.
struct PathResult {
  std::vector<PathPoint> points;
  std::vector<std::string> names;
  std::vector<int> columns;
  std::int64_t n = 0;
  std::vector<Note> notes;
};

// The estimate at each γ of the option `grid`, in its order. Without one, at each γ that fit()
// would select among, from the largest down. It takes no option of the edge tests or of resampling.
PathResult path(const Rows& rows, const Arguments& arguments = {}, const Control& control = {});
PathResult path(const Covariance& covariance, const Arguments& arguments = {},
                const Control& control = {});

}  // namespace eagl
