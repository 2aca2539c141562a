#include "core/selection/posterior_selection.hpp"

#include <algorithm>
#include <cmath>

#include "core/bayes/posterior.hpp"
#include "core/estimators/inversion.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/sample/cautions/table.hpp"
#include "records/table.hpp"

namespace eagl {
namespace {

// A pair has mixed poorly beyond either limit. Among hundreds of pairs a few do so by chance, so
// the caution waits for more than a share of them.
constexpr double kLargestRhat = 1.1;
constexpr double kLeastEss = 20;
constexpr double kPoorShare = 0.05;

// What the caution advises.
constexpr int kMoreSweeps = 4;  // times as many
constexpr int kAdvisedChains = 4;

// Of the pairs that have details. The first three are NaN if there are none.
struct Diagnostics {
  double largest_rhat = NAN;
  double least_ess = NAN;
  double median_ess = NAN;
  std::int64_t poor = 0;
  std::int64_t disagreements = 0;
};

Diagnostics diagnostics_of(const bayes::Posterior& posterior) {
  Diagnostics found;
  std::vector<double> sizes;
  for (const bayes::PairDetails& details : posterior.details) {
    const auto [rhat, ess] = details.mixing;
    found.largest_rhat = std::fmax(found.largest_rhat, rhat);
    found.least_ess = std::fmin(found.least_ess, ess);
    found.poor += rhat > kLargestRhat || ess < kLeastEss ? 1 : 0;
    found.disagreements += posterior.pairs[details.pair].spread > bayes::kDisagreement ? 1 : 0;
    sizes.push_back(ess);
  }
  found.median_ess = sizes.empty() ? NAN : cautions::quantile(sizes, 0.5);
  return found;
}

void note_poor_mixing(const Diagnostics& found, std::int64_t checked, const Method& method,
                      Notes& notes) {
  if (found.disagreements == 0 && found.poor <= kPoorShare * static_cast<double>(checked)) {
    return;
  }
  add_note(notes, Note::Level::caution, "poor-mixing",
           "the chains have not converged: ", found.poor, " of ", counted(checked, "likely edge"),
           found.poor == 1 ? " has" : " have", " an R-hat over ", kLargestRhat, " or under ",
           kLeastEss, " effective draws",
           found.disagreements == 0
               ? Message()
               : compose(", and the chains disagree on ", counted(found.disagreements, "pair")),
           ". Another seed would give other probabilities and edges. The table of diagnostics "
           "lists the pairs; try ",
           Mention{"sweeps", std::to_string(std::int64_t{kMoreSweeps} * method.sweeps)},
           method.chains < kAdvisedChains
               ? compose(" with ", Mention{"chains", std::to_string(kAdvisedChains)})
               : Message());
}

std::vector<LayerTable> layers_of(const bayes::Posterior& posterior) {
  std::vector<LayerTable> tables = {kPosteriorLayers, kDiagnosticLayers};
  auto details = posterior.details.begin();
  for (std::size_t k = 0; k < posterior.pairs.size(); ++k) {
    const auto& [row, column, probability, partial, spread, selected] = posterior.pairs[k];
    tables[0].add({row, column}, {probability, partial, selected ? details->lower : NAN,
                                  selected ? details->upper : NAN, selected ? 1.0 : 0.0});
    if (details != posterior.details.end() && details->pair == k) {
      tables[1].add({row, column}, {details->mixing.rhat, details->mixing.ess, spread});
      ++details;
    }
  }
  return tables;
}

}  // namespace

Selection posterior_selection(std::span<const bayes::Draws> chains,
                              const bayes::ObservedRows& observed, Scale scale,
                              const Method& method, const std::atomic<bool>* stop) {
  const Vector& deviations = observed.deviations;
  const bayes::Posterior posterior =
      bayes::pool_chains(chains, static_cast<int>(deviations.size()), fdr_level(method));
  Selection selection;
  selection.selector = Selector::none;
  selection.gamma = selection.alpha = selection.kkt = NAN;
  selection.precision = invert_covariance(posterior.covariance, stop);
  if (selection.precision.entries.empty()) {
    bayes::refuse_collinear();
  }
  if (scale != Scale::correlation) {
    for (auto& [row, column, value] : selection.precision.entries) {
      value = value / deviations[row] / deviations[column];
    }
  }
  selection.tables = layers_of(posterior);

  const Diagnostics found = diagnostics_of(posterior);
  note_poor_mixing(found, std::ssize(posterior.details), method, selection.notes);
  selection.values = {{"rhat", found.largest_rhat},
                      {"ess", found.least_ess},
                      {"disagreements", found.disagreements}};
  selection.facts[kPosteriorLayers.name] = {{"fdr", Doubles{fdr_level(method)}},
                                            {"chains", Integers{method.chains}},
                                            {"sweeps", Integers{method.sweeps}},
                                            {"rhat", Doubles{found.largest_rhat}},
                                            {"ess", Doubles{found.least_ess}},
                                            {"median_ess", Doubles{found.median_ess}},
                                            {"disagreements", Integers{found.disagreements}}};
  return selection;
}

}  // namespace eagl
