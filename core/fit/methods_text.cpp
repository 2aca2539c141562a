#include "core/fit/methods_text.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/sample/subjects.hpp"
#include "records/table.hpp"

namespace eagl {
namespace {

// Each function of this file appends whole sentences, or none.
class Paragraph {
 public:
  template <class... Parts>
  void say(const Parts&... parts) {
    text += (text.empty() ? "" : " ") + compose(parts...).text();
  }

  std::string text;
};

constexpr int kPenaltyDigits = 3;

std::string percent_text(double share) {
  return number_text(100 * share, share < 0.1 ? 2 : 3) + '%';
}

bool has_note(const Notes& notes, std::string_view code) {
  return std::ranges::count(notes, code, &Note::code) > 0;
}

// A fit of one network is its own only one.
std::span<const Selection> networks_in(const Selection& selection) {
  return selection.networks.empty() ? std::span(&selection, 1) : selection.networks;
}

// The distinct texts that the networks have in one column of the facts about a table of layers.
Strings facts_about(const Selection& selection, const LayerTable& table, std::string_view column) {
  Strings found;
  for (const Selection& network : networks_in(selection)) {
    const auto facts = network.facts.find(table.name);
    const std::string text =
        facts == network.facts.end() ? "" : values_of<Strings>(facts->second, column)[0];
    if (!text.empty() && std::ranges::count(found, text) == 0) {
      found.push_back(text);
    }
  }
  return found;
}

// Of those with repeated measures. One may have rows in several groups.
int count_subjects(const PreparedFit& fit) {
  int apart = subject_count(fit.data.sample.subjects);
  std::vector<int> shared;
  for (const Sample& stratum : fit.data.strata.empty() ? Strata() : fit.fitted()) {
    apart += subject_count(stratum.subjects);
    shared.insert(shared.end(), stratum.shared_groups.begin(), stratum.shared_groups.end());
  }
  return apart > 0 && !shared.empty() ? subject_count(shared) : apart;
}

void describe_rows(const PreparedFit& fit, Paragraph& out) {
  const Sample& sample = fit.data.sample;
  if (sample.rows.size() == 0) {
    return out.say("The input was the covariance or correlation matrix of ",
                   counted(sample.p(), "variable"), " in ", counted(sample.n(), "observation"),
                   ".");
  }
  const int subjects = count_subjects(fit);
  out.say("We analysed ", counted(sample.n(), "observation"), " of ",
          counted(sample.p(), "variable"),
          subjects > 0 ? compose(" from ", counted(subjects, "subject")) : Message(), ".");
  Strings groups;
  for (std::size_t k = 0; k < fit.data.strata.size(); ++k) {
    groups.push_back(fit.data.strata[k].name + " (n = " + with_commas(fit.strata[k].n()) + ')');
  }
  if (!groups.empty()) {
    out.say("They were divided by ", *fit.options.data.by, " into ", groups.size(),
            " groups: ", list_words(groups), ".");
  }
  if (const std::int64_t lost = fit.data.incomplete_rows; lost > 0) {
    out.say("We left out ", counted(lost, "further observation"), " for missing values.");
  }
}

void describe_gaps(const PreparedFit& fit, Paragraph& out) {
  const Matrix& rows = fit.data.sample.rows;
  if (const Index gaps = rows.array().isNaN().count(); gaps > 0) {
    out.say("Missing values (",
            percent_text(static_cast<double>(gaps) / static_cast<double>(rows.size())),
            ") were handled by ",
            !reads_covariance(fit.options.method)     ? "imputing them within the sampler"
            : fit.options.data.missing == Missing::em ? "maximum likelihood, with the EM algorithm "
                                                        "(Dempster et al., 1977)"
                                                      : "pairwise deletion",
            ".");
  }
}

void describe_preparation(const PreparedFit& fit, Paragraph& out) {
  constexpr const char* kTransformed[] = {
      "",
      "the normal scores of their ranks (Liu et al., 2009)",
      "their logarithms",
      "centred log-ratios (Aitchison, 1982)",
      "their changes from one observation to the next",
      "the changes of their logarithms from one observation to the next"};
  const DataOptions& options = fit.options.data;
  const Strata strata = fit.fitted();
  if (options.transform != Transform::none) {
    out.say("The values were replaced by ", kTransformed[static_cast<int>(options.transform)],
            has_note(fit.data.notes, "transform") ? ", after 1 was added to each count" : "",
            has_note(fit.data.notes, "zero-shares")
                ? ", after each zero was replaced by half of a small non-zero proportion from its "
                  "row or column"
                : "",
            ".");
  } else if (fit.data.sample.log_ratios) {
    out.say("The values were taken to be centred log-ratios (Aitchison, 1982).");
  }
  if (count_subjects(fit) > 0) {
    out.say(
        "Each subject's own mean level was removed, so that the network describes associations "
        "within subjects.");
  }
  if (fit.data.sample.covariates.size() > 0 ||
      std::ranges::any_of(strata, [](const Sample& one) { return one.covariates.size() > 0; })) {
    const bool has_items = strata[0].correlation == Correlation::polychoric &&
                           std::ranges::count(strata[0].ordinal, true) > 0;
    out.say("The variables were adjusted for ", list_words(options.adjust),
            has_items ? " by regression (ordered probit for ordinal items, and otherwise linear)"
                      : " by linear regression",
            strata.size() > 1 ? " within each group." : ".");
  }
}

// Polychoric correlations of variables that are all continuous are Pearson's.
bool is_pearson(const Sample& sample) {
  return sample.correlation == Correlation::pearson ||
         (sample.correlation == Correlation::polychoric &&
          std::ranges::count(sample.ordinal, true) == 0);
}

std::string describe_correlations(const Sample& sample) {
  const auto items = std::ranges::count(sample.ordinal, true);
  if (sample.rows.size() == 0) {
    return sample.scale == Scale::none ? "that matrix" : "its correlations";
  }
  if (items > 0) {
    return items == sample.p() ? "polychoric correlations (Olsson, 1979)"
                               : "polychoric and polyserial correlations (Olsson, 1979), with " +
                                     counted(items, "variable") + " taken as ordinal,";
  }
  if (!is_pearson(sample)) {
    return std::string(sample.correlation == Correlation::spearman ? "Spearman" : "Kendall") +
           " correlations, transformed to the Gaussian scale (Liu et al., 2012),";
  }
  return sample.scale == Scale::none ? "the covariances" : "Pearson correlations";
}

void describe_estimator(const PreparedFit& fit, const Selection& selection, Paragraph& out) {
  const Method& method = fit.options.method;
  const Sample& sample = fit.first_fitted();
  const std::string_view described = estimator_of(method).described;
  const double alpha = selection.alpha;
  out.say(selection.networks.empty() ? "A" : "For each group, a",
          " Gaussian graphical model, whose edges are partial correlations, was estimated",
          reads_covariance(method) ? compose(" from ", describe_correlations(sample))
          : std::ranges::count(sample.ordinal, true) > 0
              ? compose(" with a latent Gaussian variable behind each ordinal item,")
              : Message(),
          " by ", described.empty() ? method.type : described,
          std::isnan(alpha) ? Message()
                            : compose(", with α = ", number_text(alpha, kPenaltyDigits),
                                      has_auto_alpha(method) ? " from cross-validation" : ""),
          takes_option(method, "penalize_diagonal") && !method.penalize_diagonal
              ? ", with no penalty on the diagonal"
              : "",
          method.weights ? ", with given weights on the penalties of the edges" : "", ".");
  if (has_note(fit.data.notes, "repaired")) {
    out.say(
        "The matrix was not positive definite, and was replaced by a nearby positive semidefinite "
        "matrix.");
  }
  if (takes_option(method, "sparsify") && method.sparsify) {
    out.say("Only edges with a local false discovery rate under 0.1 were kept (Strimmer, 2008).");
  }
  if (is_sampled(method)) {
    out.say("The sampler ran ", counted(method.chains, "chain"), " of ",
            counted(method.sweeps, "sweep"),
            ", and the first half of each was discarded. Edges were selected at a posterior false "
            "discovery rate of ",
            percent_text(fdr_level(method)), ".");
  }
}

void describe_coupling(const PreparedFit& fit, const Selection& selection, Paragraph& out) {
  constexpr const char* kCouplings[] = {
      "a fused penalty on the differences between their edges", "a group penalty on each edge",
      "a fused penalty between each group and the next",
      "a fused penalty on all differences between their matrices"};
  const Method& method = fit.options.method;
  if (is_joint(method)) {
    out.say("The groups were fitted jointly, with ", kCouplings[static_cast<int>(*method.joint)],
            " (Danaher et al., 2014).");
  }
  const int lags = lag_count(method);
  if (lags == 0) {
    return;
  }
  const DataOptions& data = fit.options.data;
  Strings borders;
  for (const auto& [given, border] : {std::pair(data.subject.has_value(), "two subjects"),
                                      {data.day.has_value(), "two days"},
                                      {data.time.has_value(), "a gap in time"}}) {
    if (given) {
      borders.emplace_back(border);
    }
  }
  out.say(
      "This is the contemporaneous network. It was estimated together with a temporal one, in a "
      "vector ",
      "autoregression of order ", lags, " with a lasso penalty on its coefficients (Rothman ",
      "et al., 2010). The lagged values were available for ", with_commas(fit.strata.front().n()),
      " observations", borders.empty() ? "" : "; no lag spanned " + list_words(borders, "or"), ".");
  if (!selection.between.empty()) {
    out.say("A network between subjects was estimated from their means by the same method.");
  }
}

Message describe_selector(const PreparedFit& fit, Selector selector) {
  const Sample& sample = fit.first_fitted();
  if (selector == Selector::cv) {
    return compose(sample.fold_count(), "-fold cross-validation of the likelihood",
                   !sample.groups.empty() ? ", keeping observations with the same " +
                                                sample.grouped_by + " in one fold"
                   : sample.consecutive ? ", with consecutive observations in each fold"
                                        : "");
  }
  return selector == Selector::ebic
             ? compose("the extended Bayesian information criterion with the hyperparameter ",
                       fit.options.selection.ebic_xi, " (Foygel & Drton, 2010)")
             : compose(selector == Selector::stars ? "StARS (Liu et al., 2010)"
                                                   : "the Bayesian information criterion");
}

void describe_penalties(const PreparedFit& fit, const Selection& selection, Paragraph& out) {
  const Method& method = fit.options.method;
  if (selection.selector == Selector::none) {
    return;
  }
  const bool apart = !selection.networks.empty() && !is_joint(method) && !method.gamma;
  Strings gammas;
  for (const Selection& network : apart ? networks_in(selection) : std::span(&selection, 1)) {
    gammas.push_back(number_text(network.gamma, kPenaltyDigits));
  }
  Strings selected;
  Strings fixed;
  (method.gamma ? fixed : selected)
      .push_back(std::string(apart ? "the penalty of each group" : "the penalty") +
                 " (γ = " + list_words(gammas) + ')');
  if (!selection.second_name.empty()) {
    (method.gamma_joint || method.gamma_lag ? fixed : selected)
        .push_back(std::string(is_joint(method) ? "the joint" : "the temporal") + " penalty (" +
                   number_text(selection.second, kPenaltyDigits) + ')');
  }
  if (!fixed.empty()) {
    out.say("We fixed ", list_words(fixed), ".");
  }
  if (!selected.empty()) {
    out.say("We selected ", list_words(selected), " by ",
            describe_selector(fit, selection.selector), ".");
  }
}

void describe_tests(const PreparedFit& fit, const Selection& selection, Paragraph& out) {
  Strings tests = facts_about(selection, kTestLayers, "test");
  std::ranges::transform(tests, tests.begin(), describe_test);
  const std::string level = percent_text(fdr_level(fit.options.method));
  if (!tests.empty()) {
    out.say("Each partial correlation was also estimated without a penalty, and tested against ",
            "zero at a false discovery rate of ", level,
            " (Benjamini & Hochberg, 1995). These were ", tests.front(),
            tests.size() > 1 ? "; or, in some groups, " + tests.back() : "", ".");
  } else if (!is_sampled(fit.options.method)) {
    out.say("The edges were not tested.");
  }
  if (const Strings lagged = facts_about(selection, kTemporalLayers, "test"); !lagged.empty()) {
    out.say(
        "The lagged effects were tested without a penalty, by t tests of the regression "
        "coefficients",
        lagged.front() == "jackknife" ? " with standard errors from a jackknife" : "",
        ", at a false discovery rate of ", level, ".");
  }
  if (const auto found = selection.comparisons.find("differences/index");
      found != selection.comparisons.end()) {
    out.say("The groups were compared by ",
            values_of<Integers>(found->second, "paired")[0] != 0 ? "paired " : "",
            "tests of the difference in each unpenalised partial correlation, at a false ",
            "discovery rate of ", level,
            ", and by overall tests of the largest difference and of the total strength.");
  }
}

void describe_predictability(const PreparedFit& fit, const Selection& selection, Paragraph& out) {
  Strings predictors = facts_about(selection, kPredictabilityLayers, "predictors");
  for (std::string& text : predictors) {
    text =
        text == "all" ? "all other variables" : "neighbours that were chosen by forward selection";
  }
  if (!predictors.empty()) {
    out.say(
        "Predictability (Haslbeck & Waldorp, 2018) is the adjusted R² of an unpenalised ",
        "regression of each variable on ", list_words(predictors, "or"),
        lag_count(fit.options.method) > 0 ? ", and on earlier values" : "",
        is_pearson(fit.first_fitted()) ? "." : ", computed from the same kind of correlations.");
  }
}

}  // namespace

Table describe_fit(const PreparedFit& fit, const Selection& selection) {
  Paragraph out;
  describe_rows(fit, out);
  describe_gaps(fit, out);
  describe_preparation(fit, out);
  describe_estimator(fit, selection, out);
  describe_coupling(fit, selection, out);
  describe_penalties(fit, selection, out);
  if (selection.status != Status::converged) {
    out.say("The estimation did not converge.");
  }
  describe_tests(fit, selection, out);
  describe_predictability(fit, selection, out);

  const Sample& sample = fit.first_fitted();
  const std::string units = !sample.groups.empty() || !sample.shared_groups.empty()
                                ? "all observations with the same " + sample.grouped_by
                            : sample.consecutive ? "stretches of consecutive observations"
                                                 : "";
  return {{"text", Strings{out.text}}, {"units", Strings{units}}};
}

}  // namespace eagl
