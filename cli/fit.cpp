#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "cli/command.hpp"
#include "cli/fit_output.hpp"
#include "io/cell.hpp"
#include "jobs/definitions.hpp"
#include "jobs/fit/job.hpp"
#include "runner/run.hpp"

namespace eagl::cli {
namespace {

// As given. An empty string or optional was not given.
struct FitFlags {
  std::string data, out;
  bool overwrite = false;
  std::optional<std::int64_t> threads;

  std::string method = "eagl";
  std::string select, alpha, weights, initial;
  std::string scale = "standardize";
  std::optional<double> gamma, tol, a, power, ebic_xi;
  std::optional<std::int64_t> seed, folds, steps;
  std::vector<std::string> grid, target;
  bool no_penalize_diagonal = false;
  bool no_sparsify = false;

  std::string input, missing, transform;
  std::optional<std::int64_t> n;
  bool nearest_psd = false;

  std::vector<std::string> ignore;
  bool transpose = false;
  std::string separator, decimal, header, row_names, encoding;
  std::optional<std::int64_t> skip;
};

void refuse_if(bool wrong, const std::string& message) {
  if (wrong) {
    throw std::invalid_argument(message);
  }
}

std::int64_t in_range(const char* flag, std::int64_t value, std::int64_t least, std::int64_t most) {
  refuse_if(value < least || value > most,
            fmt::format("{} is {}, but must be from {} to {}", flag, value, least, most));
  return value;
}

double number(const char* flag, const std::string& text, const char* rule) {
  const std::optional<double> value = io::parse_number(text, {});
  if (!value) {
    throw std::invalid_argument(fmt::format("{} has '{}', but takes {}", flag, text, rule));
  }
  return *value;
}

Method method_of(const FitFlags& flags) {
  Method method;
  method.type = jobs::method_type(flags.method).name;
  const auto given = [&](bool is_given, const char* option, const char* flag) {
    if (is_given) {
      jobs::require_option(method.type, option, flag);
    }
    return is_given;
  };

  method.auto_alpha = given(flags.alpha == "auto", "auto_alpha", "--alpha auto");
  if (given(!flags.alpha.empty() && !method.auto_alpha, "alpha", "--alpha")) {
    method.alpha = number("--alpha", flags.alpha, "a number in (0, 1], or auto");
  }
  method.penalize_diagonal =
      !given(flags.no_penalize_diagonal, "penalize_diagonal", "--no-penalize-diagonal");
  method.sparsify = !given(flags.no_sparsify, "sparsify", "--no-sparsify");
  if (given(!flags.initial.empty(), "initial", "--initial")) {
    method.initial = flags.initial;
  }
  given(flags.gamma.has_value(), "gamma", "--gamma");
  given(!flags.grid.empty(), "grid", "--grid");
  given(!flags.target.empty(), "target", "--target");
  given(!flags.weights.empty(), "weights", "--weights");
  given(flags.a.has_value(), "a", "--a");
  given(flags.steps.has_value(), "steps", "--steps");
  given(flags.power.has_value(), "power", "--power");

  method.gamma = flags.gamma;
  method.a = flags.a;
  method.steps = in_range("--steps", flags.steps.value_or(method.steps), 0, 1'000'000);
  method.power = flags.power.value_or(method.power);
  method.tol = flags.tol.value_or(method.tol);
  for (const std::string& text : flags.grid) {
    method.grid.push_back(number("--grid", text, "numbers, such as 0.5,0.2,0.1"));
  }
  for (const std::string& text : flags.target) {
    method.target.push_back(number("--target", text, "one number, or one for each variable"));
  }

  // Before a long read. The target's length is checked against the data later.
  validate(method, std::max<std::int64_t>(1, std::ssize(method.target)));
  return method;
}

io::ReadOptions reading_of(const FitFlags& flags) {
  const auto answer = [](const std::string& word) {
    return word.empty() ? std::nullopt : std::optional(word == "yes");
  };
  const auto character = [](const std::string& word) {
    const std::map<std::string, char> named = {{"", 0},       {"comma", ','}, {"semicolon", ';'},
                                               {"tab", '\t'}, {"\\t", '\t'},  {"space", ' '},
                                               {"point", '.'}};
    refuse_if(!named.contains(word) && (word.size() != 1 || word == "\""),
              fmt::format("--separator is '{}', but must be comma, semicolon, tab, space or one "
                          "character other than a quote",
                          word));
    return named.contains(word) ? named.at(word) : word[0];
  };

  in_range("--skip", flags.skip.value_or(0), 0, io::Limits().rows);
  return {.format = {flags.encoding, character(flags.separator), character(flags.decimal),
                     flags.skip, answer(flags.header), answer(flags.row_names)},
          .transpose = flags.transpose,
          .ignore = flags.ignore,
          .flags = true};
}

void check_combinations(const FitFlags& flags) {
  const bool covariance = flags.input == "covariance";
  refuse_if(flags.gamma && (!flags.select.empty() || !flags.grid.empty()),
            "--gamma fixes what --select and --grid would choose; give one or the other");
  refuse_if(covariance && !flags.n,
            "--input covariance needs --n, the number of rows that the matrix was computed from");
  refuse_if(!covariance && flags.n,
            "--n goes with --input covariance; for data, n is the number of rows");
  refuse_if(!covariance && flags.nearest_psd && flags.missing != "pairwise",
            "--nearest-psd goes with --input covariance; complete rows never need it");
  refuse_if(covariance && (flags.missing == "pairwise" || flags.transform == "nonparanormal"),
            "--missing and --transform work on rows of data, and not with --input covariance");
  refuse_if(flags.data == "-" && flags.weights == "-",
            "DATA and --weights cannot both be standard input; save one as a file");
  refuse_if(flags.ebic_xi && !(*flags.ebic_xi >= 0 && *flags.ebic_xi <= 1),
            fmt::format("--ebic-xi is {}, but must be from 0 to 1", flags.ebic_xi.value_or(0)));
}

jobs::FitRequest request_of(const FitFlags& flags) {
  check_combinations(flags);
  jobs::FitRequest request{.file = flags.data,
                           .reading = reading_of(flags),
                           .nearest_psd = flags.nearest_psd,
                           .pairwise = flags.missing == "pairwise",
                           .nonparanormal = flags.transform == "nonparanormal",
                           .scale = std::string(jobs::to_string(jobs::scale_named(flags.scale))),
                           .method = method_of(flags),
                           .weights = flags.weights,
                           .ebic_xi = flags.ebic_xi};
  if (flags.input == "covariance") {
    request.input = jobs::Input::covariance;
    request.n = in_range("--n", flags.n.value_or(0), 2, 1'000'000'000);
    request.selector = Selector::ebic;
  } else if (flags.input == "data") {
    request.input = jobs::Input::data;
  }
  if (!flags.select.empty()) {
    request.selector = jobs::selector_named(flags.select);
  }
  request.folds = in_range("--folds", flags.folds.value_or(request.folds), 2, 1000);
  request.seed = flags.seed.value_or(request.seed);

  const std::span<const Selector> requested(&request.selector, 1);
  const Selector used = selectors_of(request.method, requested).front();
  refuse_if(!flags.select.empty() && used == Selector::none,
            fmt::format("method {} has no gamma to select; leave out --select", flags.method));
  refuse_if(flags.folds && !needs_folds(request.method, requested),
            "--folds goes with --select cv or --alpha auto; this fit uses no folds");
  refuse_if(flags.ebic_xi && used != Selector::ebic, "--ebic-xi goes with --select ebic");
  return request;
}

int fit(const FitFlags& flags) {
  const auto make_job = [&](bool log_notes) {
    refuse_if(!log_notes && (flags.data == "-" || flags.weights == "-"),
              "standard input reaches only one of the MPI ranks; name a file, or run without the "
              "launcher");
    const jobs::FitRequest request = request_of(flags);
    if (log_notes) {
      protect_users_files(flags.out, {flags.data, flags.weights}, flags.overwrite);
    }
    return jobs::load_fit(request, log_notes);
  };

  const runner::Summary summary = runner::run(
      make_job, {.directory = flags.out, .threads = flags.threads, .overwrite = flags.overwrite});
  if (!summary.leader) {
    return kComplete;
  }
  if (flags.overwrite) {
    remove_fit_files(flags.out);  // so that none can pass for the new fit's
  }
  if (summary.interrupted) {
    return kInterrupted;
  }
  publish_fit(summary.results, flags.threads != 1);
  return summary.failed > 0 ? kWorkFailed : kComplete;
}

void define_estimator(Command& command, FitFlags& flags) {
  std::vector<std::string_view> methods;
  for (const MethodType& type : method_types()) {
    methods.push_back(type.name);
  }
  command.option("--method", flags.method,
                 fmt::format("One of {} (default eagl)", fmt::join(methods, ", ")), {});
  command.option("--gamma", flags.gamma, "Fit at this penalty, and select nothing");
  command.option("--select", flags.select,
                 "How gamma is chosen: cv (default), bic, or ebic (default for a covariance)", {});
  command.option("--grid", flags.grid, "Choose among these gammas: G,G,...",
                 {.comma_separated = true});
  command.option("--folds", flags.folds, "Folds of cross-validation (default 5)");
  command.option("--seed", flags.seed, "Seed of the folds (default 1)");
  command.option("--ebic-xi", flags.ebic_xi, "The extended BIC's xi (default 0.5)");
  command.option("--alpha", flags.alpha,
                 "Share of the penalty's first term, in (0, 1], or auto (default 0.5)", {});
  command.option("--scale", flags.scale, "none, standardize (default) or correlation", {});
  command.flag("--no-penalize-diagonal", flags.no_penalize_diagonal, "Leave the diagonal free");
  command.flag("--no-sparsify", flags.no_sparsify, "Keep a ridge estimate dense");
  command.option("--weights", flags.weights,
                 "File with a matrix of penalty weights: 0 frees an edge, inf forbids it", {});
  command.option("--target", flags.target,
                 "Diagonal target on the fitted scale: one value, or one per variable",
                 {.comma_separated = true});
  command.option("--a", flags.a, "Concavity of SCAD (default 3.7) or MCP (default 3)");
  command.option("--initial", flags.initial, "Where reweighting starts: glasso or identity", {});
  command.option("--steps", flags.steps, "Reweighting steps (default 0: until stationary)");
  command.option("--power", flags.power, "Power of the adaptive lasso's weights (default 0.5)");
  command.option("--tol", flags.tol, "Bound on the KKT certificate (default 1e-4)");
}

void define_input(Command& command, FitFlags& flags) {
  const Command::Rules yes_or_no = {.choices = {"yes", "no"}};
  command.option("--input", flags.input, "What DATA holds (default data)",
                 {.choices = {"data", "covariance"}});
  command.option("--n", flags.n, "Rows behind a covariance or correlation matrix");
  command.flag("--nearest-psd", flags.nearest_psd, "Repair a matrix with negative eigenvalues");
  command.option("--ignore", flags.ignore, "Columns to leave out: COL,COL,...",
                 {.comma_separated = true});
  command.option("--missing", flags.missing,
                 "Drop rows with missing values (default), or use pairs",
                 {.choices = {"drop", "pairwise"}});
  command.option("--transform", flags.transform, "Replace each variable by its normal scores",
                 {.choices = {"none", "nonparanormal"}});
  command.flag("--transpose", flags.transpose, "DATA has a variable, such as a gene, in each row");
  command.option("--separator", flags.separator,
                 "comma, semicolon, tab, space or a character (default: detected)", {});
  command.option("--decimal", flags.decimal, "The decimal mark (default: detected)",
                 {.choices = {"point", "comma"}});
  command.option("--header", flags.header, "Whether a row names the columns (default: detected)",
                 yes_or_no);
  command.option("--row-names", flags.row_names,
                 "Whether the first column names the rows (default: detected)", yes_or_no);
  command.option("--skip", flags.skip, "Lines above the table (default: detected)");
  command.option("--encoding", flags.encoding, "Such as SHIFT_JIS (default: detected)", {});
}

}  // namespace

Action define_fit(Command& command) {
  const auto flags = std::make_shared<FitFlags>();
  command.option("DATA", flags->data, "A table: CSV, TSV or spaces, gzip too; - is standard input",
                 {.required = true});
  command.option("--out", flags->out, "Directory for the results", {.required = true});
  command.flag("--overwrite", flags->overwrite, "Replace another fit in that directory");
  command.option("--threads", flags->threads, "Threads (default: all cores available)");
  define_estimator(command, *flags);
  define_input(command, *flags);
  command.example("eagl fit survey.csv --ignore age,site --out network");
  command.example("eagl fit correlations.csv --input covariance --n 250 --out network");
  return [flags] { return fit(*flags); };
}

}  // namespace eagl::cli
