#include "core/estimators/registry.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/inference/sample_tests.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl {
namespace {

double entropy_multiplier(const Method& method, double gamma) {
  return 1 + (1 - method.alpha) * gamma;
}

// γ ‖Ω‖₁
Terms lasso(const Method&, double gamma) {
  return {.lasso = gamma};
}

// γ (α ‖Ω‖₁ + (1 - α) ‖Ω‖²)
Terms elastic_net(const Method& method, double gamma) {
  return {.lasso = method.alpha * gamma, .ridge = 2 * (1 - method.alpha) * gamma};
}

// γ (α ‖Ω - T‖₁ + (1 - α) / 2 ‖Ω - T‖²)
Terms targeted_elastic_net(const Method& method, double gamma) {
  return {.lasso = method.alpha * gamma, .ridge = (1 - method.alpha) * gamma, .targeted = true};
}

// γ (α ‖Ω - T‖₁ - (1 - α) log det Ω)
Terms targeted_entropy_lasso(const Method& method, double gamma) {
  return {.lasso = method.alpha * gamma,
          .targeted = true,
          .multiplier = entropy_multiplier(method, gamma)};
}

// γ ‖Ω‖²
Terms ridge(const Method&, double gamma) {
  return {.ridge = 2 * gamma};
}

// γ / 2 ‖Ω - T‖²
Terms targeted_ridge(const Method&, double gamma) {
  return {.ridge = gamma, .targeted = true};
}

// γ (α ‖Ω‖² - (1 - α) log det Ω)
Terms entropy_ridge(const Method& method, double gamma) {
  const double multiplier = entropy_multiplier(method, gamma);
  return {.ridge = 2 * method.alpha * gamma * multiplier, .multiplier = multiplier};
}

double scad_weight(const Method& method, double gamma, double magnitude) {
  const double a = method.a.value_or(3.7);
  return std::clamp((a * gamma - magnitude) / (a - 1), 0.0, gamma);
}

double mcp_weight(const Method& method, double gamma, double magnitude) {
  return std::max(gamma - magnitude / method.a.value_or(3), 0.0);
}

double adaptive_weight(const Method& method, double gamma, double magnitude) {
  return magnitude > 0 ? gamma / std::pow(magnitude, method.power)
                       : std::numeric_limits<double>::infinity();
}

void validate_scad(const Method& method) {
  if (method.a && *method.a <= 2) {
    refuse_input("a", Mention{"a"}, " is ", *method.a, ", but must be greater than 2 for SCAD");
  }
}

// A path keeps its latest solution, and one that reweights it keeps a second.
constexpr Footprint kOneSolution = {.dense = false, .bytes_per_entry = 8};
constexpr Footprint kTwoSolutions = {.dense = false, .bytes_per_entry = 12};

// Completes the declaration of a method whose `terms` the solver takes at any γ that it is given.
Estimator penalised(Estimator estimator) {
  estimator.traits.insert(estimator.traits.end(), {"penalised", "certified"});
  if (has_trait(estimator, "ridge")) {
    estimator.make_path = make_ridge_path;
    estimator.top = ridge_top;
  } else {
    estimator.make_path = estimator.weight != nullptr ? make_reweighted_path : make_sparse_path;
    estimator.memory = estimator.weight != nullptr ? kTwoSolutions : kOneSolution;
    estimator.top = lasso_top;
  }
  return estimator;
}

}  // namespace

std::span<const Estimator> estimators() {
  // clang-format off
  static const std::vector<Estimator> all = {
      penalised({.name = "glasso",
                 .described = "the graphical lasso (Friedman et al., 2008)",
                 .traits = {"sparse", "two-penalty"},
                 .make_fast_path = make_fast_lasso_path, .terms = lasso}),
      penalised({.name = "eagl",
                 .described = "the entropy-adjusted graphical lasso (Avagyan, 2025)",
                 .traits = {"sparse", "two-term", "auto-alpha", "two-penalty"},
                 .make_fast_path = make_fast_lasso_path, .terms = lasso, .rescales = "glasso"}),
      penalised({.name = "gen",
                 .described = "the graphical elastic net (Kovács et al., 2021)",
                 .traits = {"sparse", "two-term"}, .terms = elastic_net}),
      penalised({.name = "t-gen",
                 .described = "the graphical elastic net with a diagonal target (Kovács et "
                              "al., 2021)",
                 .traits = {"sparse", "two-term", "targeted"},
                 .terms = targeted_elastic_net}),
      penalised({.name = "gridge",
                 .described = "the graphical ridge (van Wieringen & Peeters, 2016)",
                 .traits = {"ridge"}, .terms = ridge}),
      penalised({.name = "t-gridge",
                 .described = "the graphical ridge with a diagonal target (van Wieringen & "
                              "Peeters, 2016)",
                 .traits = {"ridge", "targeted"}, .terms = targeted_ridge}),
      penalised({.name = "scad",
                 .described = "penalised likelihood with the SCAD penalty (Fan et al., 2009)",
                 .traits = {"sparse"}, .validate = validate_scad, .terms = lasso,
                 .weight = scad_weight}),
      penalised({.name = "mcp",
                 .described = "penalised likelihood with the minimax concave penalty (Zhang, 2010)",
                 .traits = {"sparse"}, .terms = lasso, .weight = mcp_weight}),
      penalised({.name = "adaptive",
                 .described = "the adaptive graphical lasso (Fan et al., 2009)",
                 .traits = {"sparse"}, .terms = lasso,
                 .weight = adaptive_weight}),
      penalised({.name = "t-eagl",
                 .described = "the entropy-adjusted graphical lasso (Avagyan, 2025) with a "
                              "diagonal target",
                 .traits = {"sparse", "two-term", "targeted"},
                 .terms = targeted_entropy_lasso}),
      penalised({.name = "ea-gridge",
                 .described = "the graphical ridge with an entropy adjustment (Avagyan, 2025)",
                 .traits = {"ridge", "two-term"}, .terms = entropy_ridge}),
      {.name = "eagl-plus",
       .described = "an entropy-adjusted graphical lasso (Avagyan, 2025) with reweighted penalties",
       .traits = {"sparse", "certified"}, .make_path = make_plus_path,
       .memory = kTwoSolutions, .top = lasso_top, .terms = lasso, .rescales = "eagl-plus",
       .tunes_alpha = true, .variants = kPlusVariants},
      {.name = "fdr",
       .described = "maximum likelihood, with the significant pairs as its edges (Dempster, 1972)",
       .traits = {"certified"}, .make_path = make_fdr_path,
       .needs = Needs::edge_tests},
      {.name = "bayes",
       .described = "approximate Bayesian averaging over graphs, with a learned "
                    "spike-and-slab prior",
       .traits = {"sampled"}, .needs = Needs::rows,
       .layers = {kPosteriorLayers, kDiagnosticLayers}},
      {.name = "ledoit-wolf",
       .described = "inverting a shrunken covariance matrix (Ledoit & Wolf, 2004)",
       .make_path = make_ledoit_wolf_path, .needs = Needs::complete_rows},
      {.name = "naive",
       .described = "the identity matrix, which has no edges",
       .make_path = make_identity_path,
       .memory = {.dense = false, .solves = false, .bytes_per_entry = 8}, .unitless = true},
  };
  // clang-format on
  return all;
}

const Estimator& estimator_of(const Method& method) {
  if (method.supplied) {
    return *method.supplied;
  }
  for (const Estimator& estimator : estimators()) {
    if (estimator.name == method.type) {
      return estimator;
    }
  }
  const Words& names = find_option("method")->choices;
  refuse_input("method", unknown_name("method", method.type, {names.begin(), names.end()}));
}

std::unique_ptr<Path> start_path(const Method& method, PathData& data, bool fast) {
  const Estimator& estimator = estimator_of(method);
  if (lag_count(method) > 0) {
    return make_lagged_path(method, data);
  }
  const Method known = data.without_unknown_pairs(method);
  if (is_joint(method)) {
    return make_joint_path(known, data);
  }
  return fast ? estimator.make_fast_path(known, data) : estimator.make_path(known, data);
}

void require_data(const Method& method, const Sample& sample, const Notes& notes) {
  const Needs needs = estimator_of(method).needs;
  if (needs == Needs::complete_rows && (sample.rows.size() == 0 || sample.whole)) {
    refuse_input("method", "method ", method.type,
                 " needs complete rows and their Pearson correlations, so it cannot be used with a "
                 "covariance matrix as input, with ",
                 Mention{"missing", sample.missing == Missing::em ? "em" : "pairwise"},
                 " or with another ", Mention{"correlation"}, "; try another method");
  }
  if (needs == Needs::rows && sample.rows.size() == 0) {
    refuse_input("method", "method ", method.type,
                 " needs the raw data, and cannot be fitted to a covariance matrix; give the rows "
                 "of data, or use ",
                 Mention{"method", "eagl"});
  }
  if (const auto reason =
          needs == Needs::edge_tests ? why_untestable(sample, notes) : std::nullopt) {
    refuse_input("method", "method ", method.type, " needs edge tests, but ", *reason,
                 ". Other methods, such as eagl, can fit these data without tests, and will show "
                 "any cautions about them");
  }
}

void suit_data_to(const Method& method, DataOptions& options) {
  options.draws_gaps = !reads_covariance(method);
  options.lags = lag_count(method);
}

void require_data(const Method& method, const DataOptions& options) {
  if (lag_count(method) > 0 && options.transform == Transform::clr) {
    refuse_input("transform", "a temporal network cannot be fitted to compositional data (",
                 Mention{"transform", "clr"}, "); leave out ", Mention{"lags"},
                 ", or fit the absolute amounts with ", Mention{"transform", "log"});
  }
  if (lag_count(method) > 0 && options.correlation != Correlation::pearson &&
      (options.subject || !options.adjust.empty())) {
    refuse_input("correlation", "with ", Mention{options.subject ? "subject" : "adjust"},
                 ", a temporal network needs Pearson's correlations; to fit ranks, use ",
                 Mention{"transform", "nonparanormal"}, " in place of ", Mention{"correlation"});
  }
  if (reads_covariance(method)) {
    return;
  }
  const Mention correlation{"correlation", text_of_option(options, "correlation")};
  if (options.correlation == Correlation::spearman || options.correlation == Correlation::kendall) {
    refuse_input("correlation", "method ", method.type,
                 " is fitted to the raw data, so it cannot use ", correlation,
                 "; to fit ranks, replace that option by ", Mention{"transform", "nonparanormal"});
  }
  if (options.transform == Transform::clr) {
    refuse_input("transform", "method ", method.type, " cannot fit compositional data (",
                 Mention{"transform", "clr"}, "); use ", Mention{"method", "eagl"});
  }
  if (options.correlation == Correlation::polychoric && options.subject) {
    refuse_input("correlation", "method ", method.type,
                 " cannot estimate each subject's latent mean from a few ordinal answers; with ",
                 Mention{"subject"}, ", use ", Mention{"correlation", "pearson"});
  }
  if (options.test != TestChoice::automatic) {
    refuse_input("test", "method ", method.type,
                 " gives each pair a probability in place of a test; leave out ", Mention{"test"});
  }
}

bool is_sampled(const Method& method) {
  return has_trait(estimator_of(method), "sampled");
}

bool reads_covariance(const Method& method) {
  return estimator_of(method).needs != Needs::rows;
}

bool has_gamma(const Method& method) {
  return estimator_of(method).top != nullptr || method.gamma || method.gamma_factor ||
         !method.grid.empty();
}

bool has_trait(const Estimator& estimator, std::string_view trait) {
  return std::ranges::count(estimator.traits, trait) > 0;
}

bool has_auto_alpha(const Method& method) {
  return method.auto_alpha || estimator_of(method).tunes_alpha;
}

Method solved_as(const Method& method) {
  Method solved = method;
  if (const std::string_view base = estimator_of(method).rescales; !base.empty()) {
    solved.type = base;
  }
  return solved;
}

std::vector<double> given_gammas(const Method& method) {
  std::vector<double> gammas = method.gamma ? std::vector{*method.gamma} : method.grid;
  std::sort(gammas.begin(), gammas.end(), std::greater());
  gammas.erase(std::unique(gammas.begin(), gammas.end()), gammas.end());
  return gammas;
}

std::vector<double> given_lambdas(const Method& method) {
  std::vector<double> lambdas = given_gammas(method);
  if (!estimator_of(method).rescales.empty() && !has_auto_alpha(method)) {
    for (double& lambda : lambdas) {
      lambda *= method.alpha;
    }
  }
  return lambdas;
}

}  // namespace eagl
