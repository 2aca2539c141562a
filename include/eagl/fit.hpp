#pragma once

// The fit that `eagl fit` makes, with all its options. Bad input throws InvalidInput; a fit that
// does not converge says so in its Result. It may be called from several threads at once, works in
// the caller's TBB arena, and does not depend on the number of threads.

#include <atomic>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "eagl/notes.hpp"
#include "eagl/resampling.hpp"
#include "eagl/sparse.hpp"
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

  // Columns of text for `adjust` and `fold_by`, by name, with "" for a missing value.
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
};

// Once `*stop` is true, which any thread or signal handler may set, they soon throw Interrupted.
Result fit(const Rows& rows, const Arguments& arguments = {},
           const std::atomic<bool>* stop = nullptr);
Result fit(const Covariance& covariance, const Arguments& arguments = {},
           const std::atomic<bool>* stop = nullptr);

}  // namespace eagl
