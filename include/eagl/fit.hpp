#pragma once

// The full interface: the same fit as the command `eagl fit`, with all its options.
//
// Bad input throws InvalidInput. A fit that does not converge does not throw, so check
// Result::converged. Every function may be called from several threads at once. Each works in the
// caller's TBB arena, or on one thread in a forked child process. Results do not depend on the
// number of threads.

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

// The order in which the values of a data matrix are stored.
enum class Order {
  row_major,     // One observation after another, as in C and by default in NumPy.
  column_major,  // One variable after another, as in R, Fortran and by default in Eigen.
};

// Data to fit: n observations of p columns. The values are not copied, so they must stay valid
// until the fit returns.
struct Rows {
  // Refers to `numbers`, a matrix of `rows` × `columns` values that is stored in the given order.
  Rows(std::span<const double> numbers, std::int64_t rows, std::int64_t columns, Order storage)
      : values(numbers), n(rows), p(columns), order(storage) {}

  std::span<const double> values;  // The n × p values, with NaN for a missing value.
  std::int64_t n;                  // The number of observations.
  std::int64_t p;                  // The number of columns.
  Order order;                     // The order in which the values are stored.
  std::vector<std::string> names;  // The names of the columns. If empty, they are V1, V2 and so on.

  // Further columns of text, by name, for options such as `adjust` and `by`. Each has n values,
  // with "" for a missing value.
  std::map<std::string, std::vector<std::string>> labels;
};

// A covariance or correlation matrix to fit, for when the rows of data are not available.
struct Covariance {
  std::span<const double> values;       // The p × p values of the symmetric matrix.
  std::int64_t p = 0;                   // The number of variables.
  std::int64_t n = 0;                   // The number of observations that the matrix came from.
  std::vector<std::string> names = {};  // The names of the variables. It may be empty.
};

// The value of one option. A matrix, such as `weights`, is a vector of p × p numbers.
using Argument = std::variant<bool, std::int64_t, double, std::string, std::vector<double>,
                              std::vector<std::string>>;

// The options of a fit by name, such as {{"method", "glasso"}, {"folds", 10}}. An option that is
// left out takes its default. docs/options.md lists them.
using Arguments = std::map<std::string, Argument>;

// The description of one option, as fit_arguments() returns it.
struct OptionInfo {
  std::string name;                  // Its name in Arguments.
  std::string type;                  // boolean, integer, number, text, numbers, texts or matrix.
  std::optional<Argument> fallback;  // Its default value, if it has one.
  std::string help;                  // What it does.
  std::string rule;                  // Its allowed values, such as "in (0, 1]". Empty if all are.
};

// Describes every option that fit() takes, for example to build a help page or a form.
std::vector<OptionInfo> fit_arguments();

// How far a running call has got. It is passed to Control::watch.
struct Progress {
  std::string stage;       // One of "preparing", "gammas", "sweeps", "bootstrap" and "stability".
  std::int64_t done = 0;   // The number of steps of this stage that are finished.
  std::int64_t total = 0;  // The number of steps in this stage, or 0 if that is not known.
};

// Settings for how a call runs. None of them changes an estimate.
struct Control {
  // A flag that stops the call. Any thread or signal handler may set it to true, and the call then
  // throws Interrupted.
  const std::atomic<bool>* stop = nullptr;

  // A function that is told the progress. It is called on the caller's thread ten times a second,
  // while another thread computes, but not at all for a very small fit. If it returns false, the
  // call throws Interrupted. If it throws, the call stops and passes the exception on.
  std::function<bool(const Progress&)> watch = {};

  int threads = 0;         // The largest number of threads to use, or 0 for all.
  bool record = false;     // Whether to fill Result::record.
  Spelling spelling = {};  // How the texts in Result::record write the names of options.
};

// The result of a fit: the estimate, its edge tests and any resampling.
struct Result {
  // The estimated precision matrix. It has no entries if no estimate was found.
  SparseSymmetric precision;

  // The names of its variables. Columns that were left out, such as constant ones, are not listed.
  std::vector<std::string> names;

  // The column of the input that each variable came from, counted from 0.
  std::vector<int> columns;

  // The number of rows that were used.
  std::int64_t n = 0;

  // The weight of the penalty, γ, as given or as selected. NaN if the method has no penalty.
  double gamma = 0;

  // The share of the penalty's first term, α. NaN if the method's penalty does not have two terms.
  double alpha = 0;

  // Whether the solver reached the tolerance `tol`, both for the estimate and in selecting γ.
  bool converged = false;

  // The certificate: the estimate's largest violation of the optimality (KKT) conditions.
  double kkt = 0;

  // The tests of the edges. It has no value if they were turned off or the method has none.
  std::optional<NetworkTests> tests;

  // Remarks, warnings and cautions about the data and the estimate. Show the cautions to users.
  std::vector<Note> notes;

  // The results of the option `bootstrap`, or empty without it. A note counts any failed resamples.
  std::vector<BootstrappedPair> bootstrap;

  // The results of the option `stability`, or empty without it. A note counts any failed resamples.
  std::vector<Stability> stability;

  // The tables that the command would store in results.h5, with that file's attributes as the table
  // `attributes`. It is empty unless Control::record is true.
  Tables record;
};

// Cleans the data, selects the penalty, estimates the precision matrix and tests its edges.
Result fit(const Rows& rows, const Arguments& arguments = {}, const Control& control = {});

// Estimates the precision matrix from a covariance or correlation matrix, and tests its edges.
// Options that need the rows of data, such as cross-validation and resampling, cannot be used.
Result fit(const Covariance& covariance, const Arguments& arguments = {},
           const Control& control = {});

// The network of one group of rows.
struct Network {
  std::string name;  // The group's value in the column that the option `by` names.
  Result result;     // The group's estimate and edge tests.
};

// The result of fit_networks().
struct Networks {
  // What the groups share. It has no precision matrix. If Control::record is true, its `record`
  // holds the differences between the networks, and their resamples.
  Result whole;

  // The network of each group.
  std::vector<Network> each;
};

// Estimates a network for each group of rows, and compares the networks. The option `by` must name
// the column that holds the groups, which is usually one of Rows::labels.
Networks fit_networks(const Rows& rows, const Arguments& arguments, const Control& control = {});

// The estimate at one penalty of a path.
struct PathPoint {
  double gamma = 0;           // The weight of the penalty, γ.
  SparseSymmetric precision;  // The precision matrix. It has no entries if no estimate was found.
  bool converged = false;     // Whether the solver reached the tolerance `tol`.
  double kkt = 0;             // The largest violation of the optimality (KKT) conditions.
  int iterations = 0;         // The number of iterations that the solver took.
};

// The result of path(): estimates at several penalties.
struct PathResult {
  std::vector<PathPoint> points;   // The estimate at each γ.
  std::vector<std::string> names;  // The names of the variables that were fitted.
  std::vector<int> columns;        // The column of the input for each variable, counted from 0.
  std::int64_t n = 0;              // The number of rows that were used.
  std::vector<Note> notes;         // Remarks, warnings and cautions about the data.
};

// Estimates the precision matrix at each γ of the option `grid`, in the grid's order. Without a
// grid, it uses the values that fit() would select among, from the largest to the smallest. The
// options for edge tests, resampling, groups and lags cannot be used.
PathResult path(const Rows& rows, const Arguments& arguments = {}, const Control& control = {});

// Estimates the precision matrix at several values of γ, from a covariance or correlation matrix.
// The values are chosen as for rows of data.
PathResult path(const Covariance& covariance, const Arguments& arguments = {},
                const Control& control = {});

}  // namespace eagl
