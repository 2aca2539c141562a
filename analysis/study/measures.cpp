#include "analysis/study/measures.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "analysis/results/stored_study.hpp"
#include "core/notes/suggestion.hpp"
#include "core/simulation/areas.hpp"
#include "core/simulation/metrics.hpp"
#include "records/scores.hpp"

namespace eagl::analysis {
namespace {

Measure stored(const std::string& name, const std::string& summary, Better better) {
  static const std::map<std::string, std::pair<std::string, std::string>> symbols = {
      {"kll", {"KLL", ""}},
      {"rkll", {"RKLL", ""}},
      {"frobenius", {"Frobenius", R"($\ell_2$)"}},
      {"spectral", {"Spectral", R"($\ell_{\mathrm{sp}}$)"}},
      {"l1", {"L1", R"($\ell_1$)"}},
      {"rte", {"RTE", ""}},
      {"umcc", {"uMCC", ""}},
      {"ba", {"BA", ""}},
      {"precision", {"Precision", ""}},
      {"recall", {"Recall", ""}},
      {"specificity", {"Specificity", ""}},
      {"fdp", {"FDP", ""}},
      {"f1", {"F1", ""}},
      {"edge_mcc", {"Edge MCC", ""}},
      {"weight_correlation", {"Weight correlation", ""}},
      {"strength_correlation", {"Strength correlation", ""}},
      {"coverage", {"Coverage", ""}},
      {"max_error", {"Largest error", ""}},
      {"auroc", {"AUROC", ""}},
      {"auprc", {"AUPRC", ""}},
      {"error", {"Error", ""}}};
  const auto found = symbols.find(name);
  if (found == symbols.end()) {
    return {name, name, "", summary, name, better};
  }
  return {name, found->second.first, found->second.second, summary, name, better};
}

// Each [[metric]], and then the named numbers that functions returned, which have no direction.
std::vector<Measure> users_metrics(const Results& results) {
  std::vector<Measure> own;
  for (const char* attribute : {"study", "earlier_studies"}) {
    for (StoredKeys& metric : stored_tables(results.attribute(attribute), "metric")) {
      const std::string& name = metric["name"];
      const bool higher = metric["higher_is_better"] == "true";
      own.push_back(
          {name, name, "",
           higher ? "the study's own, higher is better" : "the study's own, lower is better", name,
           higher ? Better::higher : Better::lower});
    }
  }
  if (results.reader().has(kNamedValues)) {
    const Frame named(kNamedValues, {{"name", results.reader().column(kNamedValues, "name")}});
    Strings names;
    for (const std::string& name : named.text("name")) {
      place_in(names, name);
    }
    for (const std::string& name : names) {
      own.push_back({name, name, "", "a value that a function returned", name});
    }
  }
  return own;
}

// A metric has none if its values are from before an edit, or its methods were recomputed without
// it.
bool has_values(const Results& results, const std::string& column) {
  const auto is_nan = [](double value) { return std::isnan(value); };
  return results.rows().has(column) && !std::ranges::all_of(results.rows().numbers(column), is_nan);
}

std::vector<Measure> built_in_metrics(const Results& results) {
  switch (results.kind()) {
    case Kind::classification:
      return {stored("error", "share of test rows put in the wrong class", Better::lower),
              stored("umcc", "Matthews correlation, rescaled to [0, 1]", Better::higher),
              stored("ba", "balanced accuracy", Better::higher)};
    case Kind::portfolio:
      return {{"mean", "Mean", "", "mean return out of sample", "return", Better::higher},
              {"risk", "Risk", "", "standard deviation of those returns", "return", Better::lower,
               Functional::deviation},
              {"sharpe", "Sharpe", "", "mean return divided by risk", "return", Better::higher,
               Functional::sharpe}};
    case Kind::fit:
      return {stored("gamma", "", Better::neither), stored("edges", "", Better::neither),
              stored("kkt", "", Better::neither)};
    default:
      break;
  }

  std::vector<Measure> all;
  for (const Metric& metric : metrics()) {
    const std::string name(metric.name);
    const bool usual = std::ranges::count(usual_metrics(), name) > 0;
    if (usual ? results.rows().size() == 0 || results.rows().has(name)
              : has_values(results, name)) {
      all.push_back(stored(name, std::string(metric.summary),
                           name == "coverage"        ? Better::neither  // it is best at 95%
                           : metric.higher_is_better ? Better::higher
                                                     : Better::lower));
    }
  }
  for (const Metric& area : kAreaMetrics) {
    if (const std::string name(area.name); results.rows().has(name)) {
      all.push_back(stored(name, std::string(area.summary), Better::higher));
    }
  }
  return all;
}

// A user's metric may have the name of a built-in one that the study does not ask for.
std::vector<Measure> metrics_of(const Results& results) {
  std::vector<Measure> all = built_in_metrics(results);
  Strings seen;
  for (Measure& own : users_metrics(results)) {
    if (has_values(results, own.name) && std::ranges::count(seen, own.name) == 0) {
      seen.push_back(own.name);
      std::erase_if(all, [&](const Measure& other) { return other.name == own.name; });
      all.push_back(std::move(own));
    }
  }
  return all;
}

std::vector<Measure> all_measures(const Results& results) {
  std::vector<Measure> all = metrics_of(results);
  for (const Metric& metric : metrics()) {  // one without any value can still be asked for
    const std::string name(metric.name);
    if (results.rows().has(name) && std::ranges::count(all, name, &Measure::name) == 0) {
      all.push_back(stored(name, std::string(metric.summary), Better::neither));
    }
  }
  for (const std::string name : {"gamma", "alpha", "edges", "kkt", "seconds", "shared_seconds"}) {
    if (std::ranges::find(all, name, &Measure::name) == all.end()) {
      all.push_back(stored(name, "", name.ends_with("seconds") ? Better::lower : Better::neither));
    }
  }
  for (const std::string name : {"gamma_joint", "gamma_lag"}) {
    if (results.rows().has(name) && std::ranges::count(all, name, &Measure::name) == 0) {
      all.push_back(stored(name, "", Better::neither));
    }
  }
  return all;
}

}  // namespace

std::string noun_of(const Measure& measure) {
  return measure.name == "frobenius" ? "Frobenius error" : measure.label;
}

std::vector<std::string> measure_names(const Results& results) {
  return mapped(all_measures(results), &Measure::name);
}

std::vector<Measure> measures_of(const Results& results, const std::vector<std::string>& names) {
  if (names.empty()) {
    return metrics_of(results);
  }

  const std::vector<Measure> all = all_measures(results);
  return mapped(names, [&](const std::string& name) {
    const auto found = std::ranges::find(all, name, &Measure::name);
    if (found == all.end()) {
      throw std::invalid_argument(unknown_name("metric", name, measure_names(results)));
    }
    return *found;
  });
}

}  // namespace eagl::analysis
