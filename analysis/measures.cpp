#include "analysis/measures.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "core/notes/suggestion.hpp"
#include "core/simulation/areas.hpp"
#include "core/simulation/metrics.hpp"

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
      {"auroc", {"AUROC", ""}},
      {"auprc", {"AUPRC", ""}},
      {"error", {"Error", ""}}};
  const auto found = symbols.find(name);
  if (found == symbols.end()) {
    return {name, name, "", summary, name, better};
  }
  return {name, found->second.first, found->second.second, summary, name, better};
}

// The [[metric]] tables of a stored study, which has one key to a line.
std::vector<Measure> users_metrics(const std::string& study) {
  constexpr std::string_view kName = "name = \"";
  std::vector<Measure> own;
  std::istringstream lines(study);
  bool within = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("[[") || line == "---") {
      within = line == "[[metric]]";
      own.resize(own.size() + (within ? 1 : 0), {.better = Better::lower});
    } else if (within && line.starts_with(kName)) {
      const std::string name = line.substr(kName.size(), line.size() - kName.size() - 1);
      own.back() = {.name = name, .label = name, .column = name, .better = own.back().better};
    } else if (within && line == "higher_is_better = true") {
      own.back().better = Better::higher;
    }
  }
  for (Measure& measure : own) {
    measure.summary = measure.better == Better::higher ? "the study's own, higher is better"
                                                       : "the study's own, lower is better";
  }
  return own;
}

// A metric that has left the study has none, once its methods are recomputed.
bool has_values(const Results& results, const std::string& column) {
  const auto is_nan = [](double value) { return std::isnan(value); };
  return results.rows().has(column) && !std::ranges::all_of(results.rows().numbers(column), is_nan);
}

std::vector<Measure> metrics_of(const Results& results) {
  switch (results.kind()) {
    case Kind::classification:
      return {stored("error", "share of test rows put in the wrong class", Better::lower),
              stored("umcc", "Matthews correlation, rescaled to [0, 1]", Better::higher),
              stored("ba", "balanced accuracy", Better::higher)};
    case Kind::portfolio:
      return {
          {"mean", "Mean", "", "mean return out of sample", "return", Better::higher},
          {"risk", "Risk", "", "standard deviation of those returns", "return", Better::lower,
           Functional::deviation},
          {"sharpe", "Sharpe", "", "mean over risk", "return", Better::higher, Functional::sharpe}};
    case Kind::fit:
      return {stored("gamma", "", Better::neither), stored("edges", "", Better::neither),
              stored("kkt", "", Better::neither)};
    default:
      break;
  }

  std::vector<Measure> all;
  for (const Metric& metric : metrics()) {
    const std::string name(metric.name);
    if (results.rows().size() == 0 || results.rows().has(name)) {
      all.push_back(stored(name, std::string(metric.summary),
                           metric.higher_is_better ? Better::higher : Better::lower));
    }
  }
  for (const Metric& area : kAreaMetrics) {
    if (const std::string name(area.name); results.rows().has(name)) {
      all.push_back(stored(name, std::string(area.summary), Better::higher));
    }
  }
  for (const char* attribute : {"study", "earlier_studies"}) {
    for (Measure& own : users_metrics(results.attribute(attribute))) {
      if (has_values(results, own.name) && std::ranges::count(all, own.name, &Measure::name) == 0) {
        all.push_back(std::move(own));
      }
    }
  }
  return all;
}

std::vector<Measure> all_measures(const Results& results) {
  std::vector<Measure> all = metrics_of(results);
  for (const std::string name : {"gamma", "alpha", "edges", "kkt", "seconds", "shared_seconds"}) {
    if (std::ranges::find(all, name, &Measure::name) == all.end()) {
      all.push_back(stored(name, "", name.ends_with("seconds") ? Better::lower : Better::neither));
    }
  }
  return all;
}

}  // namespace

std::string noun_of(const Measure& measure) {
  return measure.name == "frobenius" ? "Frobenius error" : measure.label;
}

std::vector<std::string> measure_names(const Results& results) {
  std::vector<std::string> names;
  for (const Measure& measure : all_measures(results)) {
    names.push_back(measure.name);
  }
  return names;
}

std::vector<Measure> measures_of(const Results& results, const std::vector<std::string>& names) {
  if (names.empty()) {
    return metrics_of(results);
  }

  const std::vector<Measure> all = all_measures(results);
  std::vector<Measure> chosen;
  for (const std::string& name : names) {
    const auto found = std::ranges::find(all, name, &Measure::name);
    if (found == all.end()) {
      throw std::invalid_argument(unknown_name("metric", name, measure_names(results)));
    }
    chosen.push_back(*found);
  }
  return chosen;
}

}  // namespace eagl::analysis
